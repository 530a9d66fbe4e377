package workload

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"

	"github.com/relrdf/relrdf/sparql"
)

// skeletonOf returns a name that queries share if they differ only in their constants, their variables' names and their
// spelling. Predicates are part of the skeleton, since they decide which tables are read.
func skeletonOf(q Query) (string, error) {
	parsed, err := sparql.ParseQuery(q.Text, sparql.Options{Base: q.Base})
	if err != nil {
		return "", err
	}
	s := &skeleton{numbers: map[sparql.Var]int{}}
	s.add(parsed.Form, q.UnionDefaultGraph, q.Entailment, parsed.Dataset != nil && len(parsed.Dataset.Default) > 1)
	sparql.WalkPattern(parsed.Pattern, s.addPattern)
	for _, triple := range parsed.Template {
		s.addTriple(triple)
	}
	sum := sha256.Sum256(s.text)
	return hex.EncodeToString(sum[:8]), nil
}

// skeleton spells an algebra tree from the root down.
type skeleton struct {
	text    []byte
	numbers map[sparql.Var]int
}

func (s *skeleton) add(parts ...any) { s.text = fmt.Appendln(s.text, parts...) }

// addVars spells a constant, which has no variable, as 0.
func (s *skeleton) addVars(vars ...sparql.Var) {
	for _, v := range vars {
		if v != "" && s.numbers[v] == 0 {
			s.numbers[v] = len(s.numbers) + 1
		}
		s.add(s.numbers[v])
	}
}

func (s *skeleton) addTriple(t sparql.TriplePattern) {
	s.addVars(t.Subject.Var, t.Predicate.Var, t.Object.Var)
	s.add(t.Predicate.Term.Value)
}

func (s *skeleton) addPattern(pattern sparql.Pattern) bool {
	s.add(fmt.Sprintf("%T", pattern), len(sparql.Inputs(pattern)))
	switch p := pattern.(type) {
	case *sparql.BGP:
		for _, triple := range p.Triples {
			s.addTriple(triple)
		}
	case *sparql.PathPattern:
		s.addVars(p.Subject.Var, p.Object.Var)
		bare := &sparql.PathPattern{Subject: sparql.Node{Var: "s"}, Path: p.Path, Object: sparql.Node{Var: "o"}}
		s.add(sparql.FormatPattern(bare))
	case *sparql.Graph:
		s.addVars(p.Name.Var)
	case *sparql.Values:
		s.addVars(p.Vars...)
	case *sparql.Project:
		s.addVars(p.Vars...)
	case *sparql.Extend:
		s.addVars(p.Var)
	case *sparql.Group:
		s.addVars(p.Keys...)
		for _, aggregate := range p.Aggregates {
			s.add(aggregate.Function, aggregate.Distinct)
		}
	case *sparql.OrderBy:
		for _, key := range p.Keys {
			s.add(key.Descending)
		}
	}
	for _, e := range sparql.Exprs(pattern) {
		sparql.WalkExpr(e, s.addExpr)
	}
	return true
}

// addExpr leaves constants out altogether, so that lists of any length are alike.
func (s *skeleton) addExpr(e sparql.Expr) bool {
	switch e := e.(type) {
	case sparql.Var:
		s.addVars(e)
	case *sparql.Call:
		s.add(e.Op)
	}
	return true
}
