package generate

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// Answer is what an engine gives for a query. Only the fields of the query's
// form are read.
type Answer struct {
	// Vars names the columns of Rows, in any order. A zero term is unbound.
	Vars    []string
	Rows    [][]rdf.Term
	Boolean bool
	Triples []rdf.Quad
}

// Engine is an empty store under test, made with the case's schema.
type Engine struct {
	Load   func(nQuads string) error
	Query  func(text string) (Answer, error)
	Update func(text string) error
	// Quads returns the store's contents.
	Quads func() ([]rdf.Quad, error)
}

// Run loads the case into an engine and takes its steps. It returns one error
// for each step that went wrong, and stops once the contents are wrong.
func (c *Case) Run(engine Engine) []error {
	for i, load := range c.Loads {
		if err := engine.Load(load); err != nil {
			return []error{fmt.Errorf("seed %d, load %d: %w", c.Seed, i, err)}
		}
	}
	if err := engine.holds(c.Loaded); err != nil {
		return []error{fmt.Errorf("seed %d, after loading: %w", c.Seed, err)}
	}
	var faults []error
	for i, step := range c.Steps {
		if err := step.Run(engine); err != nil {
			faults = append(faults, fmt.Errorf("seed %d, step %d:\n%s\n%w", c.Seed, i, step.Text, err))
			if step.Query == nil {
				break
			}
		}
	}
	return faults
}

func (e Engine) holds(want []rdf.Quad) error {
	got, err := e.Quads()
	if err != nil {
		return err
	}
	return CheckQuads(got, want)
}

// Run takes one step on an engine that has taken all earlier updates.
func (s Step) Run(engine Engine) error {
	if s.Query != nil {
		got, err := engine.Query(s.Text)
		if err != nil {
			return err
		}
		return s.Check(got)
	}
	switch err := engine.Update(s.Text); {
	case err != nil && !s.Fails:
		return err
	case err == nil && s.Fails:
		return errors.New("the update should have been refused")
	}
	return engine.holds(s.After)
}

// CheckQuads compares quads up to the labels of blank nodes. None may come twice.
func CheckQuads(got, want []rdf.Quad) error {
	if diff := rdftest.Diff(got, want); diff != "" {
		return errors.New(diff)
	}
	if len(got) != len(want) {
		return fmt.Errorf("some quads come twice: got %d, want %d", len(got), len(want))
	}
	return nil
}

// Check compares an answer with the step's. Rows compare as bags of terms, up
// to the labels of blank nodes, and in order as far as ORDER BY fixes it.
// Triples compare as sets.
func (s Step) Check(got Answer) error {
	switch s.Query.Form {
	case sparql.Select:
		return s.checkRows(got)
	case sparql.Ask:
		if got.Boolean != s.Want.Boolean {
			return fmt.Errorf("got %t, want %t", got.Boolean, s.Want.Boolean)
		}
	default:
		if diff := rdftest.Diff(got.Triples, s.Want.Triples); diff != "" {
			return errors.New(diff)
		}
	}
	return nil
}

func (s Step) checkRows(got Answer) error {
	rows, err := arrange(got, s.Want.Vars)
	if err != nil {
		return err
	}
	_, reduced := s.Query.Pattern.(*sparql.Reduced)
	gotBag, wantBag := newBag(rows, nil), newBag(s.Want.Rows, nil)
	if reduced && len(rows) <= len(s.Want.Rows) {
		gotBag.forgetCounts()
		wantBag.forgetCounts()
	}
	if !gotBag.equal(wantBag) {
		return fmt.Errorf("got %d rows of %v, want %d\n%s", len(rows), s.Want.Vars, len(s.Want.Rows), gotBag.difference(wantBag))
	}
	if !reduced && !newBag(rows, s.Want.Ranks).equal(newBag(s.Want.Rows, s.Want.Ranks)) {
		return fmt.Errorf("the rows of %v are in a wrong order\ngot:\n%swant, by rank:\n%s", s.Want.Vars, list(rows, nil), list(s.Want.Rows, s.Want.Ranks))
	}
	return nil
}

// arrange puts an answer's columns in the wanted order.
func arrange(got Answer, vars []sparql.Var) ([][]rdf.Term, error) {
	columns := make([]int, len(vars))
	for i, v := range vars {
		columns[i] = slices.Index(got.Vars, string(v))
	}
	if len(got.Vars) != len(vars) || slices.Contains(columns, -1) {
		return nil, fmt.Errorf("got the variables %v, want %v", got.Vars, vars)
	}
	rows := make([][]rdf.Term, len(got.Rows))
	for i, row := range got.Rows {
		if len(row) != len(vars) {
			return nil, fmt.Errorf("row %d has %d terms for %d variables", i, len(row), len(vars))
		}
		for _, column := range columns {
			rows[i] = append(rows[i], row[column])
		}
	}
	return rows, nil
}

// bag counts rows, by their text.
type bag map[string]*tally

type tally struct {
	row         []rdf.Term
	rank, count int
}

func newBag(rows [][]rdf.Term, ranks []int) bag {
	b := bag{}
	for i, row := range rows {
		t := &tally{row: row}
		if ranks != nil {
			t.rank = ranks[i]
		}
		key := fmt.Sprint(t.rank, " ", rowText(row, true))
		if b[key] == nil {
			b[key] = t
		}
		b[key].count++
	}
	return b
}

func (b bag) forgetCounts() {
	for _, t := range b {
		t.count = 1
	}
}

func (b bag) equal(other bag) bool {
	return maps.Equal(b.shapes(), other.shapes()) && rdftest.Isomorphic(b.blankRows(), other.blankRows())
}

// shapes counts the rows without regard to which blank node is which.
func (b bag) shapes() map[string]int {
	counts := map[string]int{}
	for _, t := range b {
		counts[t.shape()] += t.count
	}
	return counts
}

func (t *tally) shape() string { return fmt.Sprint(t.rank, " ", rowText(t.row, false)) }

// blankRows describes the rows that have blank nodes as a graph, with a node for each.
func (b bag) blankRows() []rdf.Quad {
	var quads []rdf.Quad
	for i, key := range slices.Sorted(maps.Keys(b)) {
		t, node := b[key], rdf.NewBlank(fmt.Sprint("row ", i))
		for column, term := range t.row {
			if term.Kind == rdf.Blank {
				quads = append(quads, rdf.Quad{Subject: node, Predicate: rdf.NewIRI(fmt.Sprint(column, " ", t.count, " ", t.shape())), Object: term})
			}
		}
	}
	return quads
}

const shownRows = 12

func (b bag) difference(want bag) string {
	gotShapes, wantShapes := b.shapes(), want.shapes()
	all := maps.Clone(gotShapes)
	maps.Copy(all, wantShapes)
	var lines []string
	for _, shape := range slices.Sorted(maps.Keys(all)) {
		if gotShapes[shape] != wantShapes[shape] && len(lines) < shownRows {
			_, row, _ := strings.Cut(shape, " ")
			lines = append(lines, fmt.Sprintf("  got %d, want %d: %.400s", gotShapes[shape], wantShapes[shape], row))
		}
	}
	if lines == nil {
		return "  the rows share their blank nodes differently"
	}
	return strings.Join(lines, "\n")
}

func list(rows [][]rdf.Term, ranks []int) string {
	var text strings.Builder
	for i, row := range rows[:min(len(rows), 2*shownRows)] {
		rank := ""
		if ranks != nil {
			rank = strconv.Itoa(ranks[i])
		}
		fmt.Fprintf(&text, "%4s %.400s\n", rank, rowText(row, true))
	}
	return text.String()
}

// rowText is the same for two rows only if they have the same terms.
func rowText(row []rdf.Term, withLabels bool) string {
	cells := make([]string, len(row))
	for i, t := range row {
		switch {
		case t.IsZero():
			cells[i] = "UNDEF"
		case t.Kind == rdf.Blank && !withLabels:
			cells[i] = "[]"
		default:
			cells[i] = spell(t)
		}
	}
	return strings.Join(cells, " ")
}
