package reference

import (
	"maps"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// solution maps variables to terms, and holds no zero term. Once made, it is
// never changed.
type solution map[sparql.Var]rdf.Term

func solutionOf(vars []sparql.Var, row []rdf.Term) solution {
	s := solution{}
	for i, v := range vars {
		if !row[i].IsZero() {
			s[v] = row[i]
		}
	}
	return s
}

func (s solution) row(vars []sparql.Var) []rdf.Term {
	row := make([]rdf.Term, len(vars))
	for i, v := range vars {
		row[i] = s[v]
	}
	return row
}

func (s solution) project(vars []sparql.Var) solution { return solutionOf(vars, s.row(vars)) }

func (s solution) compatible(other solution) bool {
	for v, t := range s {
		if u, ok := other[v]; ok && u != t {
			return false
		}
	}
	return true
}

func (s solution) merge(other solution) solution {
	merged := make(solution, len(s)+len(other))
	maps.Copy(merged, s)
	maps.Copy(merged, other)
	return merged
}

// with binds one more variable, unless the term is zero.
func (s solution) with(v sparql.Var, t rdf.Term) solution {
	if t.IsZero() {
		return s
	}
	return s.merge(solution{v: t})
}

// match extends s so that the nodes stand for the terms, if it can.
func (s solution) match(nodes []sparql.Node, terms []rdf.Term) (solution, bool) {
	for i, n := range nodes {
		if t := s.resolve(n); !t.IsZero() && t != terms[i] {
			return nil, false
		}
	}
	extended := s.merge(nil)
	for i, n := range nodes {
		if t := extended.resolve(n); t.IsZero() {
			extended[n.Var] = terms[i]
		} else if t != terms[i] {
			return nil, false
		}
	}
	return extended, true
}

func (s solution) resolve(n sparql.Node) rdf.Term {
	if n.IsVar() {
		return s[n.Var]
	}
	return n.Term
}

// key is equal for equal solutions alone.
func (s solution) key() string {
	var key []byte
	for _, v := range slices.Sorted(maps.Keys(s)) {
		t := s[v]
		key = append(key, byte(t.Kind))
		for _, part := range []string{string(v), t.Value, t.Datatype, t.Lang} {
			key = append(append(strconv.AppendInt(key, int64(len(part)), 10), ':'), part...)
		}
	}
	return string(key)
}

// visible leaves out the variables that the query did not name.
func (s solution) visible() solution {
	kept := s.merge(nil)
	maps.DeleteFunc(kept, func(v sparql.Var, _ rdf.Term) bool { return v.Hidden() })
	return kept
}
