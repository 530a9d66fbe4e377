package plan

import (
	"slices"

	"github.com/relrdf/relrdf/sparql"
)

// Vars are the variables that a node's solutions may bind.
type Vars struct {
	// List has the variables in order of appearance.
	List []sparql.Var
	// The first facts of log are this set's.
	log   *varLog
	facts int
}

// varLog records, in order, that variables were added or became certain. The nodes of a chain share one log, and
// each sees a prefix of it. A copy for each node would take memory that grows with the square of the chain's length.
type varLog struct {
	facts []varFact
	list  []sparql.Var
	// since says with how many facts a variable is in the set, and with how many it is certain.
	since map[sparql.Var]struct{ present, certain int }
}

type varFact struct {
	v       sparql.Var
	certain bool
}

func (l *varLog) record(fact varFact) {
	l.facts = append(l.facts, fact)
	since, known := l.since[fact.v]
	if !known {
		since.present, l.list = len(l.facts), append(l.list, fact.v)
	}
	if fact.certain {
		since.certain = len(l.facts)
	}
	l.since[fact.v] = since
}

// Has reports whether a solution may bind v.
func (s *Vars) Has(v sparql.Var) bool { return s.log != nil && s.reaches(s.log.since[v].present) }

// Certain reports whether every solution binds v.
func (s *Vars) Certain(v sparql.Var) bool { return s.log != nil && s.reaches(s.log.since[v].certain) }

// Where returns the variables that pass a test, in order.
func (s *Vars) Where(test func(sparql.Var) bool) []sparql.Var {
	return slices.DeleteFunc(slices.Clone(s.List), func(v sparql.Var) bool { return !test(v) })
}

func (s *Vars) reaches(facts int) bool { return facts > 0 && facts <= s.facts }

func (s *Vars) add(v sparql.Var, certain bool) {
	fact, known := varFact{v, certain}, s.Has(v)
	if v == "" || known && (!certain || s.Certain(v)) {
		return
	}
	if s.log == nil || s.facts < len(s.log.facts) && s.log.facts[s.facts] != fact {
		own := &varLog{since: map[sparql.Var]struct{ present, certain int }{}}
		for i := range s.facts {
			own.record(s.log.facts[i])
		}
		s.log = own
	}
	if s.facts++; s.facts > len(s.log.facts) {
		s.log.record(fact)
	}
	if count := len(s.List) + 1; !known {
		s.List = s.log.list[:count:count]
	}
}

func (s *Vars) addAll(n Node, certain bool) {
	other := VarsOf(n)
	if certain && s.log == nil {
		*s = *other
		return
	}
	for _, v := range other.List {
		s.add(v, certain && other.Certain(v))
	}
}

func (s *Vars) addSome(n Node, vars []sparql.Var) {
	for _, v := range vars {
		s.add(v, VarsOf(n).Certain(v))
	}
}
