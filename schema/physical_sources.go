package schema

import "github.com/relrdf/relrdf/rdf"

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
