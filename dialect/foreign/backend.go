package foreign

import (
	"context"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// Provider is a dialect whose databases views can read. The functions of this package must not be given any other.
type Provider interface {
	Foreign() Backend
}

func backendOf(d dialect.Dialect) Backend { return d.(Provider).Foreign() }

// Backend is what this package needs to know of one kind of database.
type Backend interface {
	Syntax() *Syntax
	// Inspect reads the named table into c. If name is empty, it reads all the tables of the schema.
	Inspect(ctx context.Context, c *Catalog, schema, name string) error
	// QueryColumns describes the columns of a query that is in parentheses.
	QueryColumns(ctx context.Context, tx *dialect.Tx, query string) ([]ColumnType, error)
	// Describe sets a column's kind, and the ways to read it. The label names the column in messages.
	Describe(c *Column, t ColumnType, label string)
	// Definitions returns a query whose rows change when the definitions of the tables do. If own is set, it also
	// covers all the tables of the connection's own schema.
	Definitions(tables []*Table, own bool) string
}

// Holder is a Backend whose snapshots do not cover a table that is truncated, rewritten or swapped.
type Holder interface {
	// Hold returns the queries that do the work of the function [Hold]. Their rows name the replaced tables.
	Hold(tables []*Table, others bool) []string
}

// Gater is the Backend of a dialect.MomentReader.
type Gater interface {
	// Gated takes a query from Definitions, and returns one that has a moment as its parameter. Its one row has the
	// present moment, and then the definitions, or NULL if that moment is the given one.
	Gated(definitions string) string
}

// Syntax holds the pieces of SQL that differ between backends. In a template, $0 stands for the operand.
type Syntax struct {
	// Schemas is a query for the other schemas that have tables, and Database one for the name that may stand before a
	// schema's. Each is empty if the backend has no such thing.
	Schemas, Database string
	// HasScheme is a template for the condition that a text starts with the scheme of an IRI.
	HasScheme string
	// Concat is a format that joins two texts.
	Concat string
	// TextPrefix goes before a string literal.
	TextPrefix string
	// RowNumber, if set, is a template that makes the result of ROW_NUMBER a signed integer.
	RowNumber string
	// HeapsOrder lists the hidden columns, of the alias r, that order the rows of a table whose Storage is InHeaps.
	HeapsOrder []string
	// ExactKey is a template that compares a column byte by byte. It is needed only if a column can have a Style.
	ExactKey string
	Tokens   Tokens
}

// Literal spells any text. It splits the literal where needed, so that the placeholder $0 never stands in it.
func (s *Syntax) Literal(text string) string {
	if before, after, found := strings.Cut(text, "$0"); found {
		return fmt.Sprintf(s.Concat, s.Literal(before+"$"), s.Literal("0"+after))
	}
	return s.TextPrefix + dialect.QuoteText(text)
}

// ColumnType is what the database's catalog says of a column.
type ColumnType struct {
	Name, Declared string
	// Base is the name of the type, in lower case and without sizes.
	Base                     string
	Length, Precision, Scale int
	Nullable                 bool
	// Collation is spelled as in SQL. The meaning of Detail is up to the backend, unless it is Typed.
	Collation, Detail string
	// Distinct estimates the number of different values, or is 0.
	Distinct float64
}

// Typed is the Detail of a column that can hold only values of its declared type, on a backend where that is not usual.
const Typed = "typed"
