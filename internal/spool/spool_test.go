package spool

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func sampleRows(count, padding int) [][]rdf.Term {
	rows := make([][]rdf.Term, count)
	for i := range rows {
		text := strconv.Itoa(i) + strings.Repeat("\x00", padding)
		rows[i] = []rdf.Term{rdf.NewString(text), {}, rdf.NewIRI("http://e/é"),
			{Kind: rdf.Literal, Datatype: rdf.XSDString, Lang: "en"}}[:i%5]
	}
	return rows
}

func TestRowsComeBackInOrder(t *testing.T) {
	for name, c := range map[string]struct {
		rows    [][]rdf.Term
		onDisk  bool
		batches int
	}{
		"none":       {nil, false, 0},
		"few":        {sampleRows(10, 0), false, 1},
		"full batch": {sampleRows(10_000, 0), false, 1},
		"many":       {sampleRows(25_000, 50), true, 3},
		"large":      {sampleRows(9, 2*inMemory), true, 2},
	} {
		t.Run(name, func(t *testing.T) {
			folder := t.TempDir()
			t.Setenv("TMPDIR", folder)
			var s Spool
			for _, row := range c.rows {
				if err := s.Add(row); err != nil {
					t.Fatal(err)
				}
			}
			if (s.file != nil) != c.onDisk || len(s.buffer) >= inMemory {
				t.Errorf("%d bytes in memory and %d on disk", len(s.buffer), s.fileSize)
			}
			for range 2 {
				var batches [][][]rdf.Term
				err := s.Batches(func(rows [][]rdf.Term) error {
					batches = append(batches, rows)
					return nil
				})
				if got := slices.Concat(batches...); err != nil || len(batches) != c.batches ||
					!slices.EqualFunc(got, c.rows, slices.Equal) {
					t.Errorf("got %d rows in %d batches, %v; want the same %d in %d", len(got), len(batches), err,
						len(c.rows), c.batches)
				}
			}
			stop := errors.New("stop")
			if err := s.Each(func([]rdf.Term) error { return stop }); errors.Is(err, stop) != (len(c.rows) > 0) {
				t.Errorf("a visit's error became %v", err)
			}
			s.Close()
			left, err := os.ReadDir(folder)
			if err := errors.Join(err, s.Each(func([]rdf.Term) error { return stop })); err != nil || len(left) > 0 {
				t.Errorf("closing left %v, %v", left, err)
			}
		})
	}
}

func TestMissingTemporaryFolder(t *testing.T) {
	t.Setenv("TMPDIR", filepath.Join(t.TempDir(), "missing"))
	var s Spool
	defer s.Close()
	if err := s.Add(sampleRows(2, inMemory)[1]); err == nil || !strings.Contains(err.Error(), "temporary file") {
		t.Errorf("got %v", err)
	}
}

func TestDifferentRowsHaveDifferentBytes(t *testing.T) {
	rows := [][]rdf.Term{
		{rdf.NewIRI("ab"), rdf.NewIRI("c")}, {rdf.NewIRI("a"), rdf.NewIRI("bc")},
		{rdf.NewString("a"), rdf.NewIRI("bc")},
		{rdf.NewIRI(""), {}}, {{}, rdf.NewIRI("")}, {rdf.NewLiteral("a", "bc"), {}}, {rdf.NewLiteral("ab", "c"), {}},
	}
	for i, a := range rows {
		for _, b := range rows[:i] {
			if bytes.Equal(AppendRow(nil, a), AppendRow(nil, b)) {
				t.Errorf("%v and %v have the same bytes", a, b)
			}
		}
	}
}
