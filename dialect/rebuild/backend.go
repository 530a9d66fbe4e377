package rebuild

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// Provider is a dialect whose tables can be archived and restored.
type Provider interface {
	Rebuild() Backend
}

// For returns the Backend of a dialect, which must be a Provider.
func For(d dialect.Dialect) Backend { return d.(Provider).Rebuild() }

// Backend is what this package needs to know of one kind of database.
type Backend interface {
	Traits() *Traits
	// Exactly returns SQL that reads a column so that the driver hands its value over unchanged.
	Exactly(c *Column, column string) string
	// DeclaredType spells the type of a column that comes from the same family of backends, and reports whether this
	// database has that type. The declaration comes from a file, so only a known spelling may reach SQL.
	DeclaredType(ctx context.Context, tx *dialect.Tx, c *Target) (sql string, ok bool, err error)
	// StringType chooses the type of a column of text or bytes.
	StringType(c *Target) string

	// Standard implements the remaining methods, and describes them.

	Collations(table *foreign.Table) (query string, args []any)
	Value(c *Column, cell any) Value
	Natural(c *Column, lexical string) Value
	MayMisfit(c *Column) bool
	Misfits(c *Column, v Value) bool
	Parameter(c *Target, v Value) (any, error)
	Place(c *Target, value any, bind func(any) string) string
}

// Traits describes the types, keys and DDL of a backend.
type Traits struct {
	// Family names the backend in messages. Backends of one family share their declared types.
	Family string

	// These name the backend's types. Integer is set if one type serves for all sizes. ZonedTime is empty if there is
	// no such type, and AnyDecimal if every decimal needs a precision.
	Integer, AnyDecimal, Double, Single, Boolean, Time, ZonedTime, Timestamp, ZonedTimestamp string
	// DecimalDigits and DecimalScale bound the declaration of a decimal.
	DecimalDigits, DecimalScale int
	// Zones says what ZonedTimestamp keeps of a time zone.
	Zones Zones
	// Untyped is set if a column can hold any value whatever its type, and even a primary key can hold NULL.
	Untyped bool
	// NaN and Infinity are set if a Double can hold those values.
	NaN, Infinity bool
	// NoNUL is set if text cannot hold U+0000.
	NoNUL bool
	// Collations is set if a column that keeps its type on the same backend keeps its collation too.
	Collations bool

	// KeyEnds says how alike the two ends of a foreign key must be.
	KeyEnds KeyEnds
	// NullsEqual is set if a unique key takes two NULLs for equal.
	NullsEqual bool
	// NeedsCollation, if set, reports whether values of a declared type may have matched only by a lost collation.
	NeedsCollation func(declared string) bool
	// RequiresKey, if set, is a query that has a row if every table needs a primary key. RowKey then defines an
	// invisible column that serves as one.
	RequiresKey string
	RowKey      func(name string) string

	// CutsNames is set if the database silently shortens names to dialect.MaxIdentifier bytes.
	CutsNames bool
	// SpellsNull is set if a nullable column must say so.
	SpellsNull bool
	// NamesForeignKeys is set if the name that the server would make up for a foreign key may be too long.
	NamesForeignKeys bool
	// TableOptions follows the definition of a table.
	TableOptions string
	// IgnoreKeys is needed where DDL commits. It is the statement after which tables can be dropped in any order.
	IgnoreKeys string
	// Failures says what a failed INSERT does to the transaction.
	Failures Failures
}

// Zones says what a timestamp keeps of its time zone.
type Zones uint8

// A timestamp keeps its zone, is converted to UTC and marked as such, or has no zone at all.
const (
	KeptZones Zones = iota
	UTCZones
	NoZones
)

// KeyEnds says how alike the two ends of a foreign key must be. Each value asks for more than the one before it.
type KeyEnds uint8

const (
	// AnyEnds is for a backend that checks no foreign key, and takes them only within CREATE TABLE.
	AnyEnds KeyEnds = iota
	// SameKinds asks for the same foreign.Kind.
	SameKinds
	// SameNumbers also asks that numbers have the same size.
	SameNumbers
	// SameTypes asks for the very same type.
	SameTypes
)

// Failures says what a failed statement does to its transaction.
type Failures uint8

// The transaction goes on, goes on only from a savepoint, or may have ended.
const (
	Survived Failures = iota
	NeedSavepoint
	MayEnd
)

// Standard has the methods of a Backend that most share. A backend embeds it and overrides what differs.
type Standard struct{}

// Collations returns a query for the names and collations of a table's columns. The query is empty unless a collation
// decides what a column can hold.
func (Standard) Collations(*foreign.Table) (query string, args []any) { return "", nil }

// Value converts what the driver returns for the SQL of Exactly.
func (Standard) Value(c *Column, cell any) Value {
	switch cell := cell.(type) {
	case nil:
		return Value{}
	case []byte:
		if c.Kind == foreign.Binary {
			return Value{c.Kind, fmt.Sprintf("%X", cell)}
		}
		return spell(c, string(cell))
	case float64:
		return spell(c, FormatFloat(cell, c.floatBits()))
	case time.Time:
		format := time.DateTime + ".999999999"
		if c.Zoned {
			format += "-07:00"
		}
		switch c.Kind {
		case foreign.Date:
			format = time.DateOnly
		case foreign.Time:
			format = strings.TrimPrefix(format, time.DateOnly+" ")
		}
		return Value{c.Kind, cell.Format(format)}
	}
	return spell(c, fmt.Sprint(cell))
}

// Natural returns the value that the backend most likely held where a view shows a lexical form. An archive spells out
// only the values that differ from it, so the results are part of the archive's format.
func (Standard) Natural(c *Column, lexical string) Value { return spell(c, lexical) }

// MayMisfit reports whether a column can hold a value that Misfits.
func (Standard) MayMisfit(c *Column) bool {
	return c.Kind == foreign.Date || c.Kind == foreign.Timestamp
}

// Misfits reports whether a view refuses a value of such a column. Here that is a date that does not exist, or is
// outside the years 1 to 9999.
func (Standard) Misfits(c *Column, v Value) bool {
	_, err := portable(v, c.Kind)
	return err != nil || strings.HasPrefix(v.Text, "0000")
}

// Parameter returns a value so that the driver sends it unchanged. The value is neither NULL nor bytes.
func (Standard) Parameter(c *Target, v Value) (any, error) {
	switch v.Kind {
	case foreign.Boolean:
		return strconv.ParseInt(Bit(v.Text), 10, 64)
	case foreign.Double:
		return strconv.ParseFloat(v.Text, c.floatBits())
	case foreign.Integer:
		if n, err := strconv.ParseInt(v.Text, 10, 64); err == nil {
			return n, nil
		}
	}
	return v.Text, nil
}

// Place returns the SQL for a value in an INSERT. The function bind adds a parameter, and returns its placeholder.
func (Standard) Place(_ *Target, value any, bind func(any) string) string { return bind(value) }

// TypeSize is a regular expression for the optional size that follows the name of a type.
const TypeSize = `(\(\d+(, ?-?\d+)?\))?`
