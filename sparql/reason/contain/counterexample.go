package contain

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

const witnessNamespace = "urn:example:"

// counterexample reads branch as a graph. Each variable becomes a term that
// nothing else mentions, and a literal if it can be one, as in the chase.
func counterexample(branch conjunction, head []sparql.Var, other union, ontology *reason.Ontology) Verdict {
	taken := mentionedTerms(append([]conjunction{branch}, other.branches...), ontology)
	resources, frozen := branch.resources(), mapping{}
	for _, v := range branch.vars() {
		name := strings.TrimPrefix(string(v), ".")
		term := rdf.NewString(name)
		if resources[v] {
			term = rdf.NewIRI(witnessNamespace + name)
		}
		for n, stem := 2, term.Value; taken[term]; n++ {
			term.Value = fmt.Sprint(stem, "-", n)
		}
		taken[term], frozen[v] = true, sparql.Node{Term: term}
	}
	verdict := Verdict{Answer: No, Solution: map[sparql.Var]rdf.Term{}}
	for _, v := range head {
		verdict.Solution[v] = frozen[v].Term
	}
	written := map[atom]bool{}
	for _, a := range branch.atoms {
		if fact, _ := frozen.atom(a); !written[fact] {
			written[fact] = true
			verdict.Graph = append(verdict.Graph, fact.Quad(rdf.Term{}))
		}
	}
	return verdict
}

func mentionedTerms(branches []conjunction, ontology *reason.Ontology) map[rdf.Term]bool {
	terms := map[rdf.Term]bool{}
	for _, branch := range branches {
		for _, a := range branch.atoms {
			terms[a.Subject.Term], terms[a.Predicate.Term], terms[a.Object.Term] = true, true, true
		}
	}
	if ontology != nil {
		for _, triple := range ontology.Triples() {
			terms[triple.Subject], terms[triple.Object] = true, true
		}
	}
	return terms
}
