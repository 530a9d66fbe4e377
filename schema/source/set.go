package source

import (
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// Layout describes one state of a store or view. It is all that the query translator knows about the tables.
type Set struct {
	// Instance and Version identify the layout. A cached plan is valid as long as both are unchanged.
	Instance string
	Version  int64
	Alpha    func(schema.Pattern) Choice
	// SingledOut returns the subjects and objects that Alpha may treat differently from other IRIs, such as a
	// class with its own table. It reports false if any IRI might be treated differently. It is nil for a view.
	SingledOut func() (map[rdf.Term]bool, bool)
	// Dictionary names the table of terms, and Graphs lists the named graphs. A
	// view has neither.
	Dictionary string
	Graphs     Source
	// Placement is nil unless the tables are sharded.
	Placement func(table string) sqltree.Placement
	// Templates has a Built term map for each of a view's invertible templates.
	Templates []*TermMap
	// Definitions change only with the version.
	Definitions schema.Definitions
}
