package relrdf

import (
	"errors"
	"io"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Kinds of error, to be tested with errors.Is.
var (
	// ErrNotFound and ErrExists concern a database, store, schema, backend, graph or load.
	ErrNotFound = catalog.ErrNotFound
	ErrExists   = catalog.ErrExists
	// ErrInUse refuses to drop a schema or a backend that has stores.
	ErrInUse = catalog.ErrInUse
	// ErrInvalid matches every fault of the caller's input: a query, a document, a
	// schema, a name or an option.
	ErrInvalid = fault.ErrInvalid
	// ErrMemory refuses a request that needs more than its option Memory.
	ErrMemory = querymap.ErrMemory
	// ErrForbidden refuses what a handle from [Store.Restricted] cannot do.
	ErrForbidden = datamap.ErrForbidden
	// ErrReadOnly refuses a write to a view.
	ErrReadOnly = errors.New("is a view, which is read-only")
	// ErrSourceChanged says that a table or a column that a view reads is gone or
	// has another type; see [DB.RefreshView].
	ErrSourceChanged = errors.New("no longer fits its source")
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

// Error has a line of the form "name:line:column: cause" for each fault.
func (e *SchemaError) Error() string {
	parse := schema.ParseError{Name: e.name}
	for _, f := range e.Faults {
		parse.Faults = append(parse.Faults, schema.Fault(f))
	}
	return parse.Error()
}

// Unwrap returns ErrInvalid.
func (e *SchemaError) Unwrap() error { return ErrInvalid }

func schemaError(err error) error {
	parse, ok := errors.AsType[*schema.ParseError](err)
	if !ok {
		return err
	}
	e := &SchemaError{name: parse.Name}
	for _, f := range parse.Faults {
		e.Faults = append(e.Faults, SchemaFault(f))
	}
	return e
}

// output is where a document goes. It tells a failure to write from a term that
// the chosen format cannot hold.
type output struct {
	w      io.Writer
	failed bool
}

func (o *output) Write(p []byte) (int, error) {
	n, err := o.w.Write(p)
	o.failed = o.failed || err != nil
	return n, err
}

func (o *output) blame(err error) error {
	if o.failed {
		return err
	}
	return fault.Invalid(err)
}

// graphWriter is an rdf.Writer whose refusals match ErrInvalid.
type graphWriter struct {
	*rdf.Writer
	output *output
}

func newGraphWriter(w io.Writer, format rdf.Format, prefixes map[string]string) graphWriter {
	out := &output{w: w}
	return graphWriter{rdf.NewWriter(out, format, rdf.WriterOptions{Prefixes: prefixes}), out}
}

func (w graphWriter) Write(q rdf.Quad) error { return w.output.blame(w.Writer.Write(q)) }
