package contain

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Options says what is assumed, and how much work is allowed.
type Options struct {
	// Ontology is nil where queries are answered without entailment.
	Ontology *reason.Ontology
	// Constraints, if set, hold in all data. Only Minimize uses them.
	Constraints Constraints
	// Budget limits the steps. 0 means DefaultBudget.
	Budget int
}

func (o Options) steps() int { return cmp.Or(o.Budget, DefaultBudget) }

// Answer is the result of a test, which may be unknown.
type Answer string

// These are the answers.
const (
	Yes     Answer = "yes"
	No      Answer = "no"
	Unknown Answer = "unknown"
)

// Verdict is the outcome of a test of containment.
type Verdict struct {
	Answer Answer
	// Reason explains an Unknown answer.
	Reason string
	// Graph and Solution are the counterexample for a No. On Graph, the first query has Solution and the second
	// does not, or the other way round if Reversed is set.
	Graph    []rdf.Quad
	Solution map[sparql.Var]rdf.Term
	Reversed bool
}

// Contained reports whether every solution of a is one of b, on every graph.
// Solutions are compared as sets, and variables by name.
func Contained(a, b *sparql.Query, options Options) Verdict { return decide(a, b, options, false) }

// Equivalent reports whether each query is contained in the other.
func Equivalent(a, b *sparql.Query, options Options) Verdict { return decide(a, b, options, true) }

func unknown(format string, args ...any) Verdict {
	return Verdict{Answer: Unknown, Reason: fmt.Sprintf(format, args...)}
}

func (o Options) overBudget() Verdict {
	return unknown("the test needs more than its budget of %d steps", o.steps())
}

func decide(a, b *sparql.Query, options Options, bothWays bool) Verdict {
	u := &unfolder{budget: &budget{options.steps()}}
	var unions [2]union
	for i, query := range []*sparql.Query{a, b} {
		var err error
		if unions[i], err = u.query(query); errors.Is(err, errBudget) {
			return options.overBudget()
		} else if err != nil {
			return unknown("the %s query %v", []string{"first", "second"}[i], err)
		}
	}
	if a.Form != b.Form {
		return unknown("one query is a SELECT and the other an ASK")
	}
	verdict := unions[0].within(unions[1], options, u.budget)
	if bothWays && verdict.Answer != No {
		if back := unions[1].within(unions[0], options, u.budget); back.Answer != Yes {
			back.Reversed = back.Answer == No
			return back
		}
	}
	return verdict
}

func (u *unfolder) query(query *sparql.Query) (union, error) {
	if query.Form != sparql.Select && query.Form != sparql.Ask {
		return union{}, fmt.Errorf("is a %s, and only SELECT and ASK are compared", query.Form)
	}
	if query.Dataset != nil {
		return union{}, outside("FROM")
	}
	branches, err := u.unfold(withoutModifiers(query.Pattern))
	shown := varSet{}
	for _, v := range query.Vars {
		shown[v] = true
	}
	branches = slices.DeleteFunc(branches, func(c conjunction) bool { return !c.satisfiable() })
	return union{branches, func(v sparql.Var) bool { return shown[v] }}, err
}

// withoutModifiers strips what does not change a set of solutions, and the outermost projection.
func withoutModifiers(pattern sparql.Pattern) sparql.Pattern {
	for projected := false; ; pattern = sparql.Inputs(pattern)[0] {
		switch pattern.(type) {
		case *sparql.Distinct, *sparql.Reduced, *sparql.OrderBy:
		case *sparql.Project:
			if projected {
				return pattern
			}
			projected = true
		default:
			return pattern
		}
	}
}

func (u union) within(other union, options Options, b *budget) Verdict {
	verdict := Verdict{Answer: Yes}
	for _, branch := range u.branches {
		head := branch.head(u.shown)
		if other.covers(chase(branch, options.Ontology, b), head) {
			continue
		}
		if b.spent() {
			return options.overBudget()
		}
		doubt := beyondChase(branch, other, options.Ontology, b)
		if doubt == "" {
			return counterexample(branch, head, other, options.Ontology)
		}
		verdict = unknown("%s", doubt)
	}
	return verdict
}

// beyondChase says why other might match the entailments of branch although it
// does not match its chase, which leaves out the ontology's own triples.
func beyondChase(branch conjunction, other union, ontology *reason.Ontology, b *budget) string {
	if ontology == nil {
		return ""
	}
	for _, c := range append([]conjunction{branch}, other.branches...) {
		for _, a := range c.atoms {
			if a.Predicate == directType {
				return fmt.Sprintf("%s tells stated triples from entailed ones", directType.Term)
			}
			if isSchemaProperty(a.Predicate.Term) {
				return fmt.Sprintf("a pattern with %s is about the ontology itself", a.Predicate.Term)
			}
		}
	}
	for _, c := range other.branches {
		for _, a := range c.atoms {
			if a.Predicate.IsVar() {
				return fmt.Sprintf("the predicate ?%s may match the ontology's own triples", a.Predicate.Var)
			}
			if class := a.Object.Term; a.Predicate == rdfType && isBuiltIn(class) {
				return fmt.Sprintf("the class %s may hold the ontology's own terms", class)
			}
		}
	}
	triples := ontology.Triples()
	b.spend(len(triples))
	for _, triple := range triples {
		for _, term := range []rdf.Term{triple.Subject, triple.Object} {
			if isReserved(term) {
				return fmt.Sprintf("the ontology describes %s itself", term)
			}
		}
	}
	return ""
}

func isBuiltIn(class rdf.Term) bool {
	return strings.HasPrefix(class.Value, rdf.RDFNamespace) || strings.HasPrefix(class.Value, rdf.RDFSNamespace)
}

// DefaultBudget is the number of steps allowed where the caller names none. A
// step is one triple pattern copied, derived or compared.
const DefaultBudget = 1_000_000

// budget counts the steps that are left. Every search fails once it is spent.
type budget struct{ left int }

func (b *budget) spend(steps int) bool {
	b.left -= steps
	return !b.spent()
}

func (b *budget) spent() bool { return b.left < 0 }
