package rdftest

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// Table is the answer to a SELECT query. A zero term is unbound.
type Table struct {
	Vars []string
	Rows [][]rdf.Term
	// Ranks is read only in the wanted table, and is nil if the order does not matter. It has a number for each row,
	// and never falls. Rows of one rank may come in any order.
	Ranks []int
}

// CheckRows returns an error unless two tables have the same rows, apart from the order of the columns and the
// labels of blank nodes. With reduced, a row that is repeated in want may come less often in got.
func CheckRows(got, want Table, reduced bool) error {
	rows, err := got.arrange(want.Vars)
	if err != nil {
		return err
	}
	gotBag, wantBag := newBag(rows, nil), newBag(want.Rows, nil)
	if reduced && !gotBag.exceeds(wantBag) {
		gotBag.forgetCounts()
		wantBag.forgetCounts()
	}
	if !gotBag.equal(wantBag) {
		difference := gotBag.difference(wantBag)
		return fmt.Errorf("got %d rows of %v, want %d\n%s", len(rows), want.Vars, len(want.Rows), difference)
	}
	if want.Ranks != nil && reduced {
		rows, want = Table{Rows: rows}.distinct().Rows, want.distinct()
	}
	if want.Ranks != nil && !newBag(rows, want.Ranks).equal(newBag(want.Rows, want.Ranks)) {
		const wrongOrder = "the rows of %v are in a wrong order\ngot:\n%swant, with the ranks %v:\n%s"
		return fmt.Errorf(wrongOrder, want.Vars, list(rows), want.Ranks[:min(len(rows), shownRows)], list(want.Rows))
	}
	return nil
}

// arrange returns the rows with their columns in the order of vars.
func (t Table) arrange(vars []string) ([][]rdf.Term, error) {
	if !slices.Equal(slices.Sorted(slices.Values(t.Vars)), slices.Sorted(slices.Values(vars))) {
		return nil, fmt.Errorf("got the variables %v, want %v", t.Vars, vars)
	}
	rows := make([][]rdf.Term, len(t.Rows))
	for i, row := range t.Rows {
		if len(row) != len(vars) {
			return nil, fmt.Errorf("row %d has %d terms for %d variables", i, len(row), len(vars))
		}
		for _, name := range vars {
			rows[i] = append(rows[i], row[slices.Index(t.Vars, name)])
		}
	}
	return rows, nil
}

// distinct keeps the first of each row.
func (t Table) distinct() Table {
	kept, seen := Table{Vars: t.Vars}, map[string]bool{}
	for i, row := range t.Rows {
		if text := rowText(row, true); !seen[text] {
			seen[text], kept.Rows = true, append(kept.Rows, row)
			if t.Ranks != nil {
				kept.Ranks = append(kept.Ranks, t.Ranks[i])
			}
		}
	}
	return kept
}

// bag counts rows, by their rank and text.
type bag map[string]*tally

type tally struct {
	row []rdf.Term
	// unlabelled is the rank and the text without the labels of blank nodes.
	unlabelled string
	count      int
}

func newBag(rows [][]rdf.Term, ranks []int) bag {
	b := bag{}
	for i, row := range rows {
		rank := ""
		if ranks != nil {
			rank = fmt.Sprint(ranks[i], " ")
		}
		key := rank + rowText(row, true)
		if b[key] == nil {
			b[key] = &tally{row: row, unlabelled: rank + rowText(row, false)}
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
	return maps.Equal(b.counts(), other.counts()) && Isomorphic(b.blankRows(), other.blankRows())
}

// exceeds reports whether some row comes more often than in other.
func (b bag) exceeds(other bag) bool {
	allowed := other.counts()
	for text, count := range b.counts() {
		if count > allowed[text] {
			return true
		}
	}
	return false
}

// counts counts the rows without regard to which blank node is which.
func (b bag) counts() map[string]int {
	counts := map[string]int{}
	for _, t := range b {
		counts[t.unlabelled] += t.count
	}
	return counts
}

// blankRows describes the rows that have blank nodes as a graph, with a node for each row.
func (b bag) blankRows() (quads []rdf.Quad) {
	for i, key := range slices.Sorted(maps.Keys(b)) {
		t, node := b[key], rdf.NewBlank(fmt.Sprint("row ", i))
		for column, term := range t.row {
			if term.Kind == rdf.Blank {
				predicate := rdf.NewIRI(fmt.Sprint(column, " ", t.count, " ", t.unlabelled))
				quads = append(quads, rdf.Quad{Subject: node, Predicate: predicate, Object: term})
			}
		}
	}
	return quads
}

const shownRows = 24

func (b bag) difference(want bag) string {
	gotCounts, wantCounts := b.counts(), want.counts()
	all := maps.Clone(gotCounts)
	maps.Copy(all, wantCounts)
	var lines []string
	for _, text := range slices.Sorted(maps.Keys(all)) {
		if gotCounts[text] != wantCounts[text] && len(lines) < shownRows {
			lines = append(lines, fmt.Sprintf("  got %d, want %d: %.400s", gotCounts[text], wantCounts[text], text))
		}
	}
	return cmp.Or(strings.Join(lines, "\n"), "  the rows share their blank nodes differently")
}

func list(rows [][]rdf.Term) (text string) {
	for _, row := range rows[:min(len(rows), shownRows)] {
		text += fmt.Sprintf("  %.400s\n", rowText(row, true))
	}
	return text
}

// rowText is the same for two rows only if they have the same terms.
func rowText(row []rdf.Term, withLabels bool) string {
	cells := make([]string, len(row))
	for i, t := range row {
		if cells[i] = cmp.Or(t.String(), "UNDEF"); t.Kind == rdf.Blank && !withLabels {
			cells[i] = "[]"
		}
	}
	return strings.Join(cells, " ")
}

// CheckGraph returns the Diff of two sets of quads as an error, or nil if they are Isomorphic.
func CheckGraph(got, want []rdf.Quad) error {
	if difference := Diff(got, want); difference != "" {
		return errors.New(difference)
	}
	return nil
}
