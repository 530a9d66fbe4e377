package schema

import "github.com/relrdf/relrdf/dialect"

// Physical is a logical schema instantiated in a store. It never changes once
// published, and is safe for concurrent use.
type Physical struct {
	// Version rises with every committed write. The uncommitted states of a
	// writer have negative versions, each used once in a process.
	Version int64
	// Instance tells a store from an earlier one of the same name.
	Instance string
	Logical  *Logical
	Dialect  dialect.Dialect
	// TermsTable is the dictionary, and GraphsTable lists the named graphs.
	TermsTable, GraphsTable string
	// TriplesView shows the quads as text.
	TriplesView string
	// Terms counts the rows of the dictionary, and NamedGraphs those of GraphsTable.
	Terms, NamedGraphs int64
	// Quads counts the quads of all graphs.
	Quads int64
	// Prefixes are those of the loaded files.
	Prefixes map[string]string
	// Tables lists the data tables in the order of their creation.
	Tables []*Table
	// Remainder holds the quads that have no place in Tables.
	Remainder *Table
}

// Table is a data table.
type Table struct {
	Name string
	// Relation is an index into Logical.Relations, or -1 for the remainder.
	Relation int
}

// Alpha returns the sources that hold the quads matching a pattern.
func (p *Physical) Alpha(pattern Pattern) Choice { return Choice{} }

// Rows returns the number of quads in a table.
func (p *Physical) Rows(t *Table) int64 { return 0 }

// TableDDL returns the statements that create a table and its indexes.
func (p *Physical) TableDDL(t *Table) []string { return nil }

// DDL returns a script that creates the tables of a new store.
func DDL(l *Logical, d dialect.Dialect, store string) string { return "" }
