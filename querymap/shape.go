package querymap

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// maxSlots keeps a shape's search for equal constants short.
const maxSlots = 64

// shape is a query with placeholders for the constants that its SQL takes only as
// parameters: the IRIs at the ends of patterns, and the numbers and times that bound
// a variable in a filter. One plan serves all queries of a shape.
type shape struct {
	filling
	coder sqlterm.Coder
	// singled has the IRIs that decide which tables are read.
	singled map[rdf.Term]bool
	// forms describes the literals.
	forms []byte
}

// filling is what one query has in the slots of its shape.
type filling struct {
	dialect *sqlprint.Dialect
	terms   []rdf.Term
	values  []any
}

// placeholder returns an IRI that no query can spell. Its datatype tells it from any other.
func placeholder(number int) rdf.Term {
	return rdf.Term{Kind: rdf.IRI, Value: "{" + strconv.Itoa(number) + "}", Datatype: "slot"}
}

func isPlaceholder(term rdf.Term) bool { return term.Kind == rdf.IRI && term.Datatype != "" }

// newShape changes a query's pattern into its shape.
func newShape(pattern sparql.Pattern, d *sqlprint.Dialect, singled map[rdf.Term]bool) *shape {
	s := &shape{filling: filling{dialect: d}, singled: singled}
	s.coder = sqlterm.Coder{Dialect: d, Slots: map[rdf.Term]sqlterm.Slot{}}
	sparql.WalkPattern(pattern, func(p sparql.Pattern) bool {
		switch p := p.(type) {
		case *sparql.Service:
			return false
		case *sparql.BGP:
			p.Triples = slices.Clone(p.Triples) // CONSTRUCT WHERE has them as its template too
			for i := range p.Triples {
				s.replaceIRIs(&p.Triples[i].Subject, &p.Triples[i].Object)
			}
		case *sparql.PathPattern:
			if !maySkipStep(p.Path) {
				s.replaceIRIs(&p.Subject, &p.Object)
			}
		case *sparql.Filter:
			s.replaceBounds(p.Cond)
		case *sparql.LeftJoin:
			s.replaceBounds(p.Cond)
		}
		return true
	})
	return s
}

// maySkipStep reports whether a path may give one of its ends to a variable.
func maySkipStep(path sparql.Path) bool {
	switch p := path.(type) {
	case *sparql.Repeat:
		return p.Zero || maySkipStep(p.Path)
	case *sparql.Inverse:
		return maySkipStep(p.Path)
	case *sparql.Sequence:
		return slices.ContainsFunc(p.Steps, maySkipStep)
	case *sparql.Alternative:
		return slices.ContainsFunc(p.Choices, maySkipStep)
	}
	return false
}

// slotFor gives equal terms one placeholder, since plans draw on their being equal.
// For a new term it asks add whether to make one.
func (s *shape) slotFor(term rdf.Term, add func(number int) bool) rdf.Term {
	number := slices.Index(s.terms, term)
	if number < 0 {
		if number = len(s.terms); number == maxSlots || !add(number) {
			return term
		}
		s.terms = append(s.terms, term)
	}
	return placeholder(number)
}

func (s *shape) replaceIRIs(nodes ...*sparql.Node) {
	for _, node := range nodes {
		if term := node.Term; term.Kind == rdf.IRI && !isPlaceholder(term) {
			node.Term = s.slotFor(term, func(int) bool { return !s.singled[term] })
		}
	}
}

func (s *shape) replaceBounds(cond sparql.Expr) {
	call, ok := cond.(*sparql.Call)
	if !ok {
		return
	}
	switch call.Op {
	case sparql.OpAnd, sparql.OpOr:
		for _, arg := range call.Args {
			s.replaceBounds(arg)
		}
	case sparql.OpLess, sparql.OpLessOrEqual, sparql.OpGreater, sparql.OpGreaterOrEqual:
		for i, arg := range call.Args {
			bound, _ := arg.(sparql.Constant)
			if _, bounded := call.Args[1-i].(sparql.Var); bounded && bound.Term.Kind == rdf.Literal {
				call.Args[i] = sparql.Constant{Term: s.slotFor(bound.Term, func(number int) bool { return s.addLiteral(number, bound.Term) })}
			}
		}
	}
}

func (s *shape) addLiteral(number int, term rdf.Term) bool {
	slot, ok := s.coder.LiteralSlot(number, term)
	if ok {
		f := slot.Form()
		s.coder.Slots[placeholder(number)] = slot
		s.forms = fmt.Appendf(s.forms, "%d %d %q %d %d %d %d\n", number, f.Profile.Classes, f.Datatype, f.Profile.Digits, f.Profile.Scale, f.Scale, f.Profile.Length)
	}
	return ok
}

// fill finds the slots' values.
func (s *shape) fill(ctx context.Context, snapshot Snapshot) error {
	iris := slices.DeleteFunc(slices.Clone(s.terms), func(term rdf.Term) bool { return term.Kind != rdf.IRI })
	ids, err := snapshot.Lookup(dialect.Brief(ctx, snapshot.Tx().Dialect()), iris)
	if err != nil {
		return err
	}
	for number, term := range s.terms {
		name := placeholder(number)
		if term.Kind == rdf.IRI {
			s.coder.Slots[name], ids = sqlterm.IRISlot(number, ids[0]), ids[1:]
		}
		s.values = append(s.values, s.coder.Slots[name].Argument)
	}
	return nil
}

func (f filling) statement(statement *sqlprint.Statement) *sqlprint.Statement {
	if f.values == nil {
		return statement
	}
	filled := f.dialect.Fill(*statement, f.values)
	return &filled
}

// describe puts the terms back into the text of a plan.
func (f filling) describe(text string) string {
	var pairs []string
	for number, term := range f.terms {
		pairs = append(pairs, placeholder(number).String(), sparql.FormatExpr(sparql.Constant{Term: term}))
	}
	return strings.NewReplacer(pairs...).Replace(text)
}
