package eval

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/sparql"
)

// Accumulator computes an aggregate over one group.
type Accumulator interface {
	// Add takes the value for one solution, or the zero term if it has none.
	Add(rdf.Term)
	// Result returns the aggregate of the values so far.
	Result() (rdf.Term, error)
}

// NewAccumulator starts an empty group. DISTINCT is left to the caller, who
// for COUNT(*) adds any bound term for each solution.
//
// COUNT and SAMPLE skip zero terms. SUM, AVG and GROUP_CONCAT are an expression
// error if any value is zero or of a wrong type. MIN and MAX go by Compare, in
// which the zero term is lowest, and break ties by class, datatype and text.
func NewAccumulator(f sparql.SetFunction, separator string) Accumulator {
	switch f {
	case sparql.Count:
		return new(counter)
	case sparql.Sum, sparql.Avg:
		return &summer{total: value{class: termcode.Integer}, average: f == sparql.Avg}
	case sparql.Min:
		return &extreme{direction: -1}
	case sparql.Max:
		return &extreme{direction: 1}
	case sparql.Sample:
		return new(sampler)
	case sparql.GroupConcat:
		return &joiner{separator: separator}
	}
	return &summer{err: fmt.Errorf("unknown aggregate %q", f)}
}

type counter struct{ count int64 }

func (c *counter) Add(t rdf.Term) {
	if !t.IsZero() {
		c.count++
	}
}

func (c *counter) Result() (rdf.Term, error) { return integer(c.count), nil }

type sampler struct{ first rdf.Term }

func (s *sampler) Add(t rdf.Term) {
	if s.first.IsZero() {
		s.first = t
	}
}

func (s *sampler) Result() (rdf.Term, error) { return s.first, nil }

type summer struct {
	total   value
	count   int64
	average bool
	err     error
}

func (s *summer) Add(t rdf.Term) {
	if s.err == nil {
		v := decode(t)
		s.total, s.err = add.apply(&s.total, &v)
		s.count++
	}
}

func (s *summer) Result() (rdf.Term, error) {
	if s.err != nil || !s.average || s.count == 0 {
		return s.total.spell(), s.err
	}
	mean, err := divide.apply(&s.total, &value{class: termcode.Integer, exact: xsd.NewDecimal(s.count, 0)})
	return mean.spell(), err
}

type extreme struct {
	best      value
	started   bool
	direction int
}

func (e *extreme) Add(t rdf.Term) {
	v := decode(t)
	c := order(&v, &e.best)
	if c == 0 {
		c = cmp.Or(
			cmp.Compare(v.class, e.best.class),
			strings.Compare(t.Datatype, e.best.term.Datatype),
			strings.Compare(t.Value, e.best.term.Value),
		)
	}
	if !e.started || c == e.direction {
		e.best, e.started = v, true
	}
}

func (e *extreme) Result() (rdf.Term, error) { return e.best.term, nil }

type joiner struct {
	// A long text is kept in parts, since growing it would leave several times its size as garbage.
	parts           []string
	text            strings.Builder
	length          int
	separator       string
	started, failed bool
}

func (j *joiner) Add(t rdf.Term) {
	j.failed = j.failed || t.Kind != rdf.IRI && t.Kind != rdf.Literal
	separator := ""
	if j.started {
		separator = j.separator
	}
	j.started = true
	if j.length += len(separator) + len(t.Value); j.failed || j.length > MaxTextBytes {
		return
	}
	const partBytes = 64 << 10
	if j.text.Len() >= partBytes {
		j.parts = append(j.parts, j.text.String())
		j.text.Reset()
	}
	j.text.WriteString(separator)
	j.text.WriteString(t.Value)
}

func (j *joiner) Result() (rdf.Term, error) {
	switch {
	case j.failed:
		return rdf.Term{}, nil
	case j.length > MaxTextBytes:
		return rdf.Term{}, errTextTooLong
	}
	return rdf.NewString(strings.Join(append(j.parts, j.text.String()), "")), nil
}
