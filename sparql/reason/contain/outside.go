package contain

import (
	"slices"

	"github.com/relrdf/relrdf/sparql"
)

// enclosing is an operator above the pattern that is being minimised. For most queries nothing asks which variables it
// uses, so they are found on demand.
type enclosing struct {
	operator sparql.Pattern
	// input is the one that holds the pattern.
	input int

	known bool
	own   []sparql.Var
	// user is set for an operator with several inputs. It maps each variable to the only input that mentions it, or to
	// -1 if several do.
	user map[sparql.Var]int
}

// varsPerStep is how many names are compared for one step of the budget.
const varsPerStep = 32

func (e *enclosing) uses(v sparql.Var, b *budget) bool {
	if !e.known {
		e.learn(b)
	}
	b.spend(len(e.own) / varsPerStep)
	user, mentioned := e.user[v]
	return mentioned && user != e.input || slices.Contains(e.own, v)
}

func (e *enclosing) learn(b *budget) {
	e.known, e.own = true, ownVars(e.operator)
	inputs := sparql.Inputs(e.operator)
	if len(inputs) < 2 {
		return
	}
	e.user = map[sparql.Var]int{}
	for i, input := range inputs {
		vars := sparql.ExprVars(&sparql.Exists{Pattern: input})
		b.spend(len(vars))
		for _, v := range vars {
			if _, shared := e.user[v]; shared {
				e.user[v] = -1
			} else {
				e.user[v] = i
			}
		}
	}
}

// usedOutside reports whether anything but the current pattern may depend on v.
func (m *minimizer) usedOutside(v sparql.Var) bool {
	m.spend((len(m.around) + len(m.query.Template) + len(m.query.Resources)) / varsPerStep)
	for i := range m.around {
		if m.around[i].uses(v, m.budget) {
			return true
		}
	}
	return mentions(m.query.Template, v) > 0 || slices.Contains(m.query.Resources, sparql.Node{Var: v})
}

// mentions counts the positions that hold v.
func mentions(atoms []atom, v sparql.Var) (count int) {
	for i := range atoms {
		for _, at := range [...]sparql.Var{atoms[i].Subject.Var, atoms[i].Predicate.Var, atoms[i].Object.Var} {
			if at == v {
				count++
			}
		}
	}
	return count
}
