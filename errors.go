package relrdf

import (
	"errors"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/schema"
)

// These are the kinds of error, to be tested with errors.Is.
var (
	// ErrNotFound and ErrExists concern a database, store, schema, backend, graph or load.
	ErrNotFound = catalog.ErrNotFound
	ErrExists   = catalog.ErrExists
	// ErrInUse refuses to drop a schema or a backend that has stores, or to drop or move tables that a user's SQL view
	// reads.
	ErrInUse = catalog.ErrInUse
	// ErrInvalid matches every fault of the caller's input: a query, a document, a schema, a name or an option.
	ErrInvalid = fault.ErrInvalid
	// ErrMemory refuses a request that needs more than its option Memory.
	ErrMemory = querymap.ErrMemory
	// ErrLimit refuses a request that passes its option Temp or Memory, or a limit of the database's own.
	ErrLimit = fault.ErrLimit
	// ErrNoSpace says that a disk is full, or that temporary files or SQLite's log have reached their limit.
	ErrNoSpace = fault.ErrNoSpace
	// ErrForbidden refuses what a handle from [Store.Restricted] cannot do.
	ErrForbidden = engine.ErrForbidden
	// ErrReadOnly refuses a write to a view.
	ErrReadOnly = engine.ErrReadOnly
	// ErrSourceChanged says that a table or a column that a view reads is gone or has another type; see
	// [DB.RefreshView].
	ErrSourceChanged = engine.ErrDatabaseChanged
	// ErrNotAllowed says that a SERVICE or a LOAD names a place that the options do not allow.
	ErrNotAllowed = remote.ErrNotAllowed
	// ErrRemote says that a SERVICE or a LOAD failed at the other end.
	ErrRemote = fault.ErrRemote
	// ErrUnavailable says that a database cannot be reached, or cannot work just now. Trying again may help.
	ErrUnavailable = fault.ErrUnavailable
	// ErrReadOnlyDatabase refuses a write to a standby or another read-only database.
	ErrReadOnlyDatabase = fault.ErrReadOnlyDatabase
	// ErrPrecondition refuses a change that was meant for another version of its target.
	ErrPrecondition = fault.ErrPrecondition
)

// SchemaError lists the faults of a schema file. It matches ErrInvalid.
type SchemaError struct {
	Faults []SchemaFault `json:"faults"`

	name string
}

// SchemaFault is one thing that is wrong with a schema file.
type SchemaFault struct {
	// Line and Column count from 1. Both are 0 if the fault has no place.
	Line   int `json:"line"`
	Column int `json:"column"`
	// Path is a JSON pointer into the file, such as /relations/2/attributes/0/type,
	// or empty. For a key that is missing it leads to the mapping that lacks it.
	Path  string `json:"path"`
	Cause string `json:"cause"`
}

// Error has a line like "name:line:column: cause" for each fault.
func (e *SchemaError) Error() string {
	faults := convert(e.Faults, func(f SchemaFault) schema.Fault { return schema.Fault(f) })
	return (&schema.ParseError{Name: e.name, Faults: faults}).Error()
}

// Unwrap returns ErrInvalid.
func (e *SchemaError) Unwrap() error { return ErrInvalid }

// schemaError turns the error of a schema's parser into a SchemaError, and leaves any other as it is.
func schemaError(err error) error {
	if parse, ok := errors.AsType[*schema.ParseError](err); ok {
		faults := convert(parse.Faults, func(f schema.Fault) SchemaFault { return SchemaFault(f) })
		return &SchemaError{faults, parse.Name}
	}
	return err
}
