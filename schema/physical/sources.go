package physical

import (
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// Layout describes the store to the translator.
func (p *Schema) Sources() source.Set {
	graphs := float64(p.NamedGraphs)
	layout := source.Set{
		Instance: p.Instance, Version: p.Version, Alpha: p.Alpha, Dictionary: p.TermsTable, Definitions: p.Definitions,
		SingledOut: p.singledOut,
		Graphs: source.Source{Table: p.GraphsTable, Rows: graphs, Graph: source.TermMap{
			Kind: source.Dictionary, Column: "id", Distinct: graphs, Indexed: !p.Dialect.Limits().NoIndexes, Profile: p.GraphProfile,
		}},
	}
	if p.Sharding != nil {
		layout.Placement = p.Placement
	}
	return layout
}

func (p *Schema) singledOut() (map[rdf.Term]bool, bool) {
	terms := map[rdf.Term]bool{}
	for _, r := range p.Logical.Relations {
		for _, pattern := range r.Patterns {
			if pattern.RepeatsVariable() {
				return nil, false
			}
			terms[pattern[schema.Sub].Term], terms[pattern[schema.Obj].Term] = true, true
		}
	}
	for _, t := range p.Tables {
		terms[t.Fixed[schema.Sub]], terms[t.Fixed[schema.Obj]] = true, true
		for i := range t.Columns {
			if t.Columns[i].Datatype == rdf.XSDAnyURI {
				return nil, false
			}
		}
	}
	return terms, true
}
