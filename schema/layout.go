package schema

// Layout is all that the translator knows of one state of a store or a view.
type Layout struct {
	// Instance and Version tell layouts apart: a plan holds while both stand.
	Instance string
	Version  int64
	Alpha    func(Pattern) Choice
	// Dictionary names the table of terms, and Graphs lists the named graphs. A
	// view has neither.
	Dictionary string
	Graphs     Source
	// Templates has a Built map for each of a view's invertible templates.
	Templates []*TermMap
	// Definitions change only with the version.
	Definitions Definitions
}

// Layout describes the store to the translator.
func (p *Physical) Layout() Layout {
	graphs := float64(p.NamedGraphs)
	return Layout{
		Instance: p.Instance, Version: p.Version, Alpha: p.Alpha, Dictionary: p.TermsTable, Definitions: p.Definitions,
		Graphs: Source{Table: p.GraphsTable, Rows: graphs, Graph: TermMap{
			Form: Dictionary, Column: "id", Distinct: graphs, Indexed: true, Profile: p.GraphProfile,
		}},
	}
}
