package tests

import (
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/rdf"
)

func (f fixture) compact() relrdf.CompactSummary {
	f.t.Helper()
	done, err := f.store("s").Compact(f.t.Context())
	f.check(err)
	f.sound("s")
	return done
}

func TestCompactRemovesOnlyWhatIsUnused(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		numbers := numberedTriples(1000)
		misfit := strings.ReplaceAll(numbers, "e/n>", "e/m>") + `:s1 :m "misfit" .`
		f.load("s", relrdf.LoadOptions{}, trigInput(numbers+misfit+":s2 :rare :s3 ."))
		f.change("CREATE GRAPH :empty")
		if done := f.compact(); done.Terms != 0 || len(done.Tables) != 0 {
			t.Errorf("a store without waste lost %+v", done)
		}

		// This handle has a plan for the query, and the layout from before.
		other := newFixture(t, f.url).store("s")
		ask := func(want bool) {
			t.Helper()
			result, err := other.Query(t.Context(), fixturePrefix+"SELECT * { :s7 :n ?o }", relrdf.QueryOptions{})
			f.check(err)
			defer result.Close()
			got := false
			for _, err := range result.Rows() {
				got = true
				f.check(err)
			}
			if got != want {
				t.Errorf("the query has an answer: %v", got)
			}
		}
		ask(true)
		f.change("DELETE { ?s ?p ?o } WHERE { ?s ?p ?o FILTER isNumeric(?o) }")
		before := f.describe("s")
		// The table of :m stays, since it decides where the misfit belongs.
		if done := f.compact(); done.Terms != 997+1 || !slices.Equal(done.Tables, []string{"rdf_s_n"}) ||
			len(done.Kept) > 0 {
			t.Errorf("got %+v", done)
		}
		if after := f.describe("s"); len(after.Tables) != 1 || after.NamedGraphs != 1 || f.sqlNames("rdf_s_n") != 0 {
			t.Errorf("the store is %+v", after)
		}
		f.holds("s", trigQuads(t, `:s1 :m "misfit" . :s2 :rare :s3 .`))
		ask(false)

		_, err := other.Load(t.Context(), relrdf.LoadOptions{}, trigInput(numbers))
		f.check(err)
		ask(true)
		f.sound("s")
		var id int64
		f.check(f.plainSQL().SQL().QueryRow("SELECT id FROM rdf_s__terms WHERE lex = 'http://e/s7'").Scan(&id))
		if id <= before.Terms {
			t.Errorf("the id %d was given out again", id)
		}
	})
}

func TestReaderOutlivesACompaction(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.needsSnapshots()
		f.load("s", relrdf.LoadOptions{}, trigInput(numberedTriples(1000)))
		table := strings.ToLower(f.describe("s").Tables[0].Name)
		reader, err := datamap.At(f.plainSQL(), "s").Read(t.Context())
		f.check(err)
		defer func() { _ = reader.Close() }()

		f.change("CLEAR ALL")
		if done := f.compact(); len(done.Tables) != 1 || (len(done.Kept) == 1) != (f.sqlNames(table) > 0) {
			t.Errorf("got %+v", done)
		}
		// The same predicate gets a table again, which the reader must not take for its own.
		f.load("s", relrdf.LoadOptions{}, trigInput(numberedTriples(1100)))
		quads := 0
		f.check(reader.Export(t.Context(), func(rdf.Quad) error {
			quads++
			return nil
		}))
		if f.check(reader.Close()); quads != 1000 {
			t.Errorf("the reader got %d quads", quads)
		}

		f.change("CLEAR ALL")
		if done := f.compact(); len(done.Kept) != 0 || f.sqlNames(table) != 0 {
			t.Errorf("with no reader, got %+v", done)
		}
	})
}
