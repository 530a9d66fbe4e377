package schema

import (
	"github.com/relrdf/relrdf/dialect/sqlshard"
	"github.com/relrdf/relrdf/rdf"
)

// Layout describes one state of a store or view. It is all that the query translator knows about the tables.
type Layout struct {
	// Instance and Version identify the layout. A cached plan is valid as long as both are unchanged.
	Instance string
	Version  int64
	Alpha    func(Pattern) Choice
	// SingledOut returns the subjects and objects that Alpha may treat differently from other IRIs, such as a
	// class with its own table. It reports false if any IRI might be treated differently. It is nil for a view.
	SingledOut func() (map[rdf.Term]bool, bool)
	// Dictionary names the table of terms, and Graphs lists the named graphs. A
	// view has neither.
	Dictionary string
	Graphs     Source
	// Placement is nil unless the tables are sharded.
	Placement func(table string) sqlshard.Placement
	// Templates has a Built term map for each of a view's invertible templates.
	Templates []*TermMap
	// Definitions change only with the version.
	Definitions Definitions
}

// Layout describes the store to the translator.
func (p *Physical) Layout() Layout {
	graphs := float64(p.NamedGraphs)
	layout := Layout{
		Instance: p.Instance, Version: p.Version, Alpha: p.Alpha, Dictionary: p.TermsTable, Definitions: p.Definitions,
		SingledOut: p.singledOut,
		Graphs: Source{Table: p.GraphsTable, Rows: graphs, Graph: TermMap{
			Form: Dictionary, Column: "id", Distinct: graphs, Indexed: !p.Dialect.Limits().NoIndexes, Profile: p.GraphProfile,
		}},
	}
	if p.Sharding != nil {
		layout.Placement = p.Placement
	}
	return layout
}

func (p Pattern) repeatsVariable() bool {
	same := func(a, b Position) bool { return p[a].Var != "" && p[a].Var == p[b].Var }
	return same(Sub, Pre) || same(Sub, Obj) || same(Pre, Obj)
}

func (p *Physical) singledOut() (map[rdf.Term]bool, bool) {
	terms := map[rdf.Term]bool{}
	for _, r := range p.Logical.Relations {
		for _, pattern := range r.Patterns {
			if pattern.repeatsVariable() {
				return nil, false
			}
			terms[pattern[Sub].Term], terms[pattern[Obj].Term] = true, true
		}
	}
	for _, t := range p.Tables {
		terms[t.Fixed[Sub]], terms[t.Fixed[Obj]] = true, true
		for i := range t.Columns {
			if t.Columns[i].Datatype == rdf.XSDAnyURI {
				return nil, false
			}
		}
	}
	return terms, true
}
