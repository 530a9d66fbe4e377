package physical

import (
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// Sources describes the store to the translator.
func (p *Schema) Sources() source.Set {
	graphs := float64(p.NamedGraphs)
	set := source.Set{
		Instance: p.Instance, Version: p.Version, Alpha: p.Alpha, Dictionary: p.TermsTable, Definitions: p.Definitions,
		SingledOut: p.singledOut, Proofs: proofs{p},
		Graphs: source.Source{Table: p.GraphsTable, Rows: graphs, Graph: source.TermMap{
			Kind: source.Dictionary, Column: "id", Distinct: graphs,
			Indexed: !p.Dialect.Limits().NoIndexes, Profile: p.GraphProfile,
		}},
	}
	if p.Sharding != nil {
		set.Placement = p.Placement
	}
	return set
}

// singledOut implements source.Set.SingledOut.
func (p *Schema) singledOut() func(rdf.Term) bool {
	terms := map[rdf.Term]bool{}
	for _, r := range p.Logical.Relations {
		for _, pattern := range r.Patterns {
			if pattern.RepeatsVariable() {
				return nil
			}
			terms[pattern[schema.Sub].Term], terms[pattern[schema.Obj].Term] = true, true
		}
	}
	for _, t := range p.Tables {
		terms[t.Fixed[schema.Sub]], terms[t.Fixed[schema.Obj]] = true, true
		for i := range t.Columns {
			if t.Columns[i].Datatype == rdf.XSDAnyURI {
				return nil
			}
		}
	}
	return func(term rdf.Term) bool {
		if terms[term] || term.Kind != rdf.Literal {
			return terms[term]
		}
		coded := termcode.Encode(term)
		return NativeType(&coded) == ""
	}
}

// tally reads a source's counts from the statistics.
type tally struct {
	schema *Schema
	key    statsKey
	// predicate is zero if the source may have several.
	predicate rdf.Term
}

func (t *tally) Total() int64 { return t.schema.statsAt(t.key).Rows }

func (t *tally) ByPredicate() (map[rdf.Term]int64, bool) {
	if !t.predicate.IsZero() {
		return map[rdf.Term]int64{t.predicate: t.Total()}, true
	}
	counts, counted := map[rdf.Term]int64{}, int64(0)
	for key, stats := range t.schema.stats {
		if key.Table == t.key.Table && key.Relation == t.key.Relation && key.Scope == onePredicate && stats.Rows > 0 {
			counts[rdf.NewIRI(key.Predicate)] = stats.Rows
			counted += stats.Rows
		}
	}
	return counts, counted == t.Total()
}
