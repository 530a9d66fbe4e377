package plancache

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

const (
	// maxParameters keeps the search for equal constants short.
	maxParameters = 64
	// maxSharedText bounds the queries that share plans. A longer one is seldom a single statement, and would then be
	// planned twice.
	maxSharedText = 16 << 10
)

// Skeleton is a query with parameters in place of some constants: the IRIs at the ends of patterns, and the numbers
// and times that bound a variable in a filter. The SQL cannot depend on the value of a parameter, so one plan serves
// all queries with the same skeleton. In the algebra, a parameter is written as a placeholder, which is a special IRI.
type Skeleton struct {
	// Arguments are those of the query that the skeleton was made from.
	Arguments
	// Parameters maps each placeholder to its parameter. It is complete after Resolve.
	Parameters map[rdf.Term]sqlterm.Parameter

	dialect *sqlprint.Dialect
	// key is the zero Key if the skeleton cannot be written as text.
	key Key
	// singledOut has the IRIs that decide which tables are read, and must stay.
	singledOut map[rdf.Term]bool
	// encodings describes the parameters for literals, whose SQL depends on their type and size.
	encodings []byte
}

// Arguments are the constants that one query has for the parameters of its skeleton.
type Arguments struct {
	terms []rdf.Term
	// Values has the SQL value of each.
	Values []any
}

// Absent returns the constants that are IRIs without a dictionary id.
func (a Arguments) Absent() (absent []rdf.Term) {
	for number, term := range a.terms {
		if term.Kind == rdf.IRI && a.Values[number] == int64(0) {
			absent = append(absent, term)
		}
	}
	return absent
}

// Describe replaces the placeholders in the text of a plan by the constants.
func (a Arguments) Describe(text string) string {
	var pairs []string
	for number, term := range a.terms {
		pairs = append(pairs, placeholder(number).String(), sparql.FormatExpr(sparql.Constant{Term: term}))
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// placeholder returns an IRI that no query can spell. Its datatype tells it from any other.
func placeholder(number int) rdf.Term {
	return rdf.Term{Kind: rdf.IRI, Value: "{" + strconv.Itoa(number) + "}", Datatype: "parameter"}
}

// IsPlaceholder reports whether a term stands for a parameter.
func IsPlaceholder(term rdf.Term) bool { return term.Kind == rdf.IRI && term.Datatype != "" }

// Skeleton replaces constants in a query by placeholders, and returns the resulting skeleton. It returns nil if no
// constant can be replaced.
func (p *Plans[P]) Skeleton(key Key, query *sparql.Query, d *sqlprint.Dialect) *Skeleton {
	if p.singledOut == nil || len(key.Text) > maxSharedText {
		return nil
	}
	singledOut, ok := p.singledOut()
	if !ok {
		return nil
	}
	s := &Skeleton{Parameters: map[rdf.Term]sqlterm.Parameter{}, dialect: d, singledOut: singledOut}
	if s.replaceConstants(query.Pattern); len(s.terms) == 0 {
		return nil
	}
	unprefixed := *query
	unprefixed.Prefixes = nil
	if text, err := sparql.FormatQuery(&unprefixed); err == nil {
		s.key, s.key.Text = key, text+string(s.encodings)
	}
	return s
}

// Resolve finds the values of the arguments. The function lookup must return the dictionary id of each term, or 0.
func (s *Skeleton) Resolve(lookup func([]rdf.Term) ([]int64, error)) error {
	ids, err := lookup(slices.DeleteFunc(slices.Clone(s.terms), func(t rdf.Term) bool { return t.Kind != rdf.IRI }))
	if err != nil {
		return err
	}
	for number, term := range s.terms {
		name := placeholder(number)
		if term.Kind == rdf.IRI {
			s.Parameters[name], ids = sqlterm.IRIParameter(number, ids[0]), ids[1:]
		}
		s.Values = append(s.Values, s.Parameters[name].Argument)
	}
	return nil
}

func (s *Skeleton) replaceConstants(pattern sparql.Pattern) {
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

// placeholderFor returns the placeholder for a term, or the term itself if it must stay. Equal terms get the same
// placeholder, because a plan may rely on their being equal.
func (s *Skeleton) placeholderFor(term rdf.Term) rdf.Term {
	number := slices.Index(s.terms, term)
	if number < 0 {
		if number = len(s.terms); number == maxParameters || !s.add(number, term) {
			return term
		}
		s.terms = append(s.terms, term)
	}
	return placeholder(number)
}

func (s *Skeleton) replaceIRIs(nodes ...*sparql.Node) {
	for _, node := range nodes {
		if term := node.Term; term.Kind == rdf.IRI && !IsPlaceholder(term) {
			node.Term = s.placeholderFor(term)
		}
	}
}

func (s *Skeleton) replaceBounds(cond sparql.Expr) {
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
				call.Args[i] = sparql.Constant{Term: s.placeholderFor(bound.Term)}
			}
		}
	}
}

// add reports whether a term can be a parameter. If it is a literal, add also makes that parameter.
func (s *Skeleton) add(number int, term rdf.Term) bool {
	if term.Kind == rdf.IRI {
		return !s.singledOut[term]
	}
	parameter, ok := (&sqlterm.Context{Dialect: s.dialect}).LiteralParameter(number, term)
	if ok {
		enc := parameter.Encoding()
		s.Parameters[placeholder(number)] = parameter
		s.encodings = fmt.Appendf(s.encodings, "%d %d %q %d %d %d %d\n",
			number, enc.Profile.Classes, enc.Datatype, enc.Profile.Digits, enc.Profile.Scale, enc.Scale,
			enc.Profile.Length)
	}
	return ok
}
