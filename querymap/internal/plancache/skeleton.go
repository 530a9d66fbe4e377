package plancache

import (
	"iter"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/querymap/internal/sqlterm"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

const (
	// maxParameters keeps the search for equal constants short.
	maxParameters = 64
	// maxSharedText bounds the queries that share plans. A longer one is seldom a single statement, and would then be
	// planned twice.
	maxSharedText = 16 << 10
)

// Skeleton is a query with parameters in place of some constants: the IRIs at the ends of patterns, the literals that
// are their objects, and the numbers and times that bound a variable in a filter. The SQL cannot depend on the value of
// a parameter, so one plan serves all queries with the same skeleton. In the algebra, a parameter is written as a
// [plan.Placeholder].
type Skeleton struct {
	// Arguments are those of the query that the skeleton was made from.
	Arguments
	// Parameters maps each placeholder to its parameter. It is complete after Resolve.
	Parameters map[rdf.Term]sqlterm.Parameter

	Setting
	// key is the zero Key if the skeleton cannot be written as text.
	key Key
	// singledOut reports whether a term decides which tables are read, and must stay.
	singledOut func(rdf.Term) bool
	// signatures describes the parameters that go by value, whose SQL depends on their type and size.
	signatures []byte
}

// Setting is what the constants of a query are judged by.
type Setting struct {
	Sources *source.Set
	Dialect *sqlprint.Dialect
	// Ontology is nil unless the query is answered under entailment.
	Ontology *reason.Ontology
}

// Arguments are the constants that one query has for the parameters of its skeleton.
type Arguments struct {
	terms []rdf.Term
	// Values has their SQL values. In a store each has one, which for an IRI is its dictionary id.
	Values []any
	// ids has the numbers of the IRIs that go by id.
	ids []int
}

// IDs yields the number and the term of each argument whose value is a dictionary id.
func (a Arguments) IDs() iter.Seq2[int, rdf.Term] {
	return func(yield func(int, rdf.Term) bool) {
		for _, number := range a.ids {
			if !yield(number, a.terms[number]) {
				return
			}
		}
	}
}

// Absent returns the constants that are IRIs without a dictionary id.
func (a Arguments) Absent() (absent []rdf.Term) {
	for number, term := range a.IDs() {
		if a.Values[number] == int64(0) {
			absent = append(absent, term)
		}
	}
	return absent
}

// Describe replaces the placeholders in the text of a plan by the constants.
func (a Arguments) Describe(text string) string {
	var pairs []string
	for number, term := range a.terms {
		pairs = append(pairs, plan.Placeholder(number).String(), sparql.FormatExpr(sparql.Constant{Term: term}))
	}
	return strings.NewReplacer(pairs...).Replace(text)
}

// Skeleton replaces constants in a query by placeholders, and returns the resulting skeleton. It returns nil if no
// constant can be replaced.
func (p *Plans[P]) Skeleton(key Key, query *sparql.Query, setting Setting) *Skeleton {
	singledOut := p.singledOut()
	if singledOut == nil || len(key.Text) > maxSharedText {
		return nil
	}
	s := &Skeleton{Parameters: map[rdf.Term]sqlterm.Parameter{}, Setting: setting, singledOut: singledOut}
	if s.replaceConstants(query.Pattern); len(s.terms) == 0 {
		return nil
	}
	unprefixed := *query
	unprefixed.Prefixes = nil
	if text, err := sparql.FormatQuery(&unprefixed); err == nil {
		s.key, s.key.Text, s.key.Bindings = key, text+string(s.signatures), ""
	}
	return s
}

// Resolve finds the ids of the arguments. The function lookup must return the dictionary id of each term, or 0.
func (s *Skeleton) Resolve(lookup func([]rdf.Term) ([]int64, error)) error {
	iris := make([]rdf.Term, len(s.ids))
	for i, number := range s.ids {
		iris[i] = s.terms[number]
	}
	ids, err := lookup(iris)
	if err != nil {
		return err
	}
	for i, number := range s.ids {
		s.Parameters[plan.Placeholder(number)] = sqlterm.IRIParameter(number, iris[i], ids[i])
		s.Values[number] = ids[i]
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
				s.replaceLiteral(&p.Triples[i])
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
	return plan.Placeholder(number)
}

func (s *Skeleton) replaceIRIs(nodes ...*sparql.Node) {
	for _, node := range nodes {
		term := node.Term
		if term.Kind == rdf.IRI && !plan.IsPlaceholder(term) && !s.singledOut(term) && !plan.Reasons(s.Ontology, term) {
			node.Term = s.placeholderFor(term)
		}
	}
}

// replaceLiteral replaces a literal that is a pattern's object, unless a plan needs its id. A parameter has none, so
// the statement must find it in the dictionary, which pays only if an index then gives its rows. Nor can an estimate
// tell whether it is a frequent term.
func (s *Skeleton) replaceLiteral(t *sparql.TriplePattern) {
	term := t.Object.Term
	if term.Kind != rdf.Literal || t.Predicate.IsVar() || s.singledOut(term) {
		return
	}
	findable := s.Dialect.Has(sqltree.TermHash) &&
		(term.Datatype == rdf.XSDString || term.Datatype == rdf.RDFLangString || term.Datatype == rdf.XSDInteger)
	for _, src := range s.Sources.Alpha(schema.Pattern{{Var: "s"}, {Term: t.Predicate.Term}, {Term: term}}).Sources {
		if src.Object.Kind == source.Dictionary && (!findable || !src.Object.Indexed || isSkewed(&src)) {
			return
		}
	}
	t.Object.Term = s.placeholderFor(term)
}

// isSkewed reports whether some object of a source has far more rows than most.
func isSkewed(src *source.Source) bool {
	const fewRows, factor = 64, 8
	for _, rows := range src.Object.Common {
		if rows > max(fewRows, factor*src.Rows/src.Object.Distinct) {
			return true
		}
	}
	return false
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
			if _, bounded := call.Args[1-i].(sparql.Var); bounded && isOrdered(bound.Term) {
				call.Args[i] = sparql.Constant{Term: s.placeholderFor(bound.Term)}
			}
		}
	}
}

// isOrdered reports whether a term is a literal other than a string, whose order in SQL depends on its characters.
func isOrdered(term rdf.Term) bool {
	return term.Kind == rdf.Literal && term.Datatype != rdf.XSDString && term.Datatype != rdf.RDFLangString
}

// add reports whether a term can be a parameter. Unless it goes by id, add also makes that parameter.
func (s *Skeleton) add(number int, term rdf.Term) bool {
	view := s.Sources.Dictionary == ""
	if term.Kind == rdf.IRI && !view {
		s.ids, s.Values = append(s.ids, number), append(s.Values, int64(0))
		return true
	}
	context := sqlterm.Context{Dialect: s.Dialect, Raw: view, Templates: s.Sources.Templates}
	parameter, ok := context.ValueParameter(len(s.Values), term)
	if ok {
		s.Parameters[plan.Placeholder(number)] = parameter
		s.Values = append(s.Values, parameter.Arguments...)
		s.signatures = parameter.AppendSignature(append(s.signatures, byte(number)))
	}
	return ok
}
