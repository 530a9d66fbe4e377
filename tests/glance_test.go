package tests

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/testkit/wire"
)

// eachGlancer runs a test for each way of reaching a server that answers look-ups in one round trip. The fixture near
// goes through a proxy that counts them, and far stands for another process.
func eachGlancer(t *testing.T, test func(near glancer, far fixture)) {
	pooled := testenv.Backend{Name: "pgbouncer", NewURL: func(t testing.TB) string {
		return testenv.PgBouncer(t, testenv.Postgres(t), "")
	}}
	for _, backend := range append(testenv.MySQLBackends(), backendNamed("postgres"), pooled) {
		t.Run(backend.Name, func(t *testing.T) {
			t.Parallel()
			url := backend.NewURL(t)
			proxy, err := wire.Start(url, 0)
			if err != nil {
				t.Fatal(err)
			}
			t.Cleanup(proxy.Close)
			test(glancer{newFixture(t, proxy.URL), proxy}, newFixture(t, url))
		})
	}
}

type glancer struct {
	fixture
	proxy *wire.Proxy
}

// values returns the values in a query's rows, with spaces between them.
func (f fixture) values(store *relrdf.Store, query string, options relrdf.QueryOptions) string {
	f.t.Helper()
	result, err := store.Query(f.t.Context(), fixturePrefix+query, options)
	f.check(err)
	var values []string
	for row, err := range result.Rows() {
		f.check(err)
		for _, term := range row {
			values = append(values, strings.TrimPrefix(term.Value, "http://e/"))
		}
	}
	return strings.Join(values, " ")
}

func (f fixture) looksUp(store *relrdf.Store, query, want string) {
	f.t.Helper()
	if got := f.values(store, query, relrdf.QueryOptions{}); got != want {
		f.t.Errorf("%s gives %q, want %q", query, got, want)
	}
}

func (f fixture) writes(store *relrdf.Store, update string) {
	f.t.Helper()
	_, err := store.Update(f.t.Context(), fixturePrefix+update, relrdf.UpdateOptions{})
	f.check(err)
}

// oneTrip checks the answers of a look-up, and that it soon takes one round trip. The first must be planned, the second
// may have to be prepared, and now and then the catalog is asked. The function next returns a query and its answer.
func (g glancer) oneTrip(name string, store *relrdf.Store, next func(i int) (query, want string)) {
	g.t.Helper()
	var trips []int64
	for i := 0; i < 4 || !slices.Contains(trips[1:], 1); i++ {
		if i == 8 {
			g.t.Errorf("%s: the look-ups took %v round trips", name, trips)
			return
		}
		query, want := next(i)
		before := g.proxy.RoundTrips()
		g.looksUp(store, query, want)
		trips = append(trips, g.proxy.RoundTrips()-before)
	}
}

// manyPeople has enough subjects for only the first few to count as frequent.
func manyPeople() relrdf.Input {
	var text strings.Builder
	text.WriteString(":Author <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Person .\n")
	for i := range 300 {
		fmt.Fprintf(&text, ":s%d a :Author ; :name 'n%[1]d' ; :age %[1]d ; :note 'x'@en, 1e0 ; :knows :s%d, :s%d .\n",
			i, i+1, i+2)
	}
	return trigInput(text.String())
}

func TestALookupTakesOneRoundTrip(t *testing.T) {
	eachGlancer(t, func(near glancer, far fixture) {
		far.load("s", relrdf.LoadOptions{}, manyPeople())
		store, other := near.store("s"), far.store("s")
		format := func(query, want string) func(int) (string, string) {
			return func(i int) (string, string) {
				numbers := strings.NewReplacer(
					"#0", fmt.Sprint(100+i), "#1", fmt.Sprint(101+i), "#2", fmt.Sprint(102+i))
				return numbers.Replace(query), numbers.Replace(want)
			}
		}
		const star = "SELECT ?n ?a { :s#0 :name ?n ; :age ?a }"
		for name, test := range map[string][2]string{
			"star":        {star, "n#0 #0"},
			"no rows":     {"SELECT ?n ?a { :nobody#0 :name ?n ; :age ?a }", ""},
			"same text":   {"SELECT (COUNT(*) AS ?n) { :s7 :knows ?o }", "2"},
			"literal":     {"SELECT ?s { ?s :name 'n#0' }", "s#0"},
			"any term":    {"SELECT ?o { :s#0 :note ?o FILTER(lang(?o) = 'en') }", "x"},
			"order":       {"SELECT ?a { :s#0 :knows/:age ?a } ORDER BY DESC(?a)", "#2 #1"},
			"distinct":    {"SELECT DISTINCT ?c { :s#0 :knows/a ?c }", "Author"},
			"frequent":    {"SELECT ?n { :s#0 a :Author ; :name ?n }", "n#0"},
			"inline data": {"SELECT ?x { VALUES (?x ?a) { ('a\"\\\\' 7) (UNDEF 1.5) ('b' 8) } :s7 :age ?a }", `a"\`},
		} {
			near.oneTrip(name, store, format(test[0], test[1]))
		}
		near.oneTrip("under a grant", store.Restricted([]string{"http://e/g"}), format(star, ""))
		afterWrite := func(by *relrdf.Store, age int) func(int) (string, string) {
			return func(i int) (string, string) {
				far.writes(by, fmt.Sprintf("INSERT DATA { :s%d :name 'n1' ; :age 7 }", age+i))
				return fmt.Sprintf("SELECT ?n ?a { :s%d :name ?n ; :age ?a }", age+i), "n1 7"
			}
		}
		near.oneTrip("after its own write", store, afterWrite(store, 400))
		near.oneTrip("after another's write", store, afterWrite(other, 500))
		far.check(other.SetEntailment(far.t.Context(), "rdfs"))
		near.oneTrip("entailed, after another's write", store, func(i int) (string, string) {
			far.writes(other, fmt.Sprintf("INSERT DATA { :s%d a :Author }", 600+i))
			return fmt.Sprintf("SELECT (COUNT(*) AS ?n) { :s%d a :Person }", 600+i), "1"
		})
	})
}

func TestALookupSeesEveryChangeOfAnotherProcess(t *testing.T) {
	eachGlancer(t, func(near glancer, far fixture) {
		ctx := far.t.Context()
		far.load("s", relrdf.LoadOptions{}, manyPeople())
		far.backend("away", testenv.SQLite(far.t))
		store, other := near.store("s"), far.store("s")
		relayout := func(options relrdf.RelayoutOptions) func() {
			return func() {
				_, err := other.Relayout(ctx, options)
				far.check(err)
				far.writes(other, "DELETE WHERE { :s7 :age ?a } ; INSERT DATA { :s7 :age 70 }")
			}
		}
		write := func(update string) func() { return func() { far.writes(other, update) } }
		const age = "SELECT ?a { :s7 :age ?a } ORDER BY ?a"
		for _, step := range []struct {
			query, before string
			change        func()
			after         string
		}{
			{age, "7", write("INSERT DATA { :s7 :age 8 }"), "7 8"},
			{age, "7 8", write("INSERT DATA { :s7 :age :unknown }"), "unknown 7 8"},
			{"SELECT ?o { :s7 :likes ?o }", "", write("INSERT DATA { :s7 :likes 1 }"), "1"},
			{"SELECT ?a { :new :age ?a }", "", write("INSERT DATA { :new :age 3 }"), "3"},
			{"SELECT ?o { :s8 :knows ?o FILTER(?o IN (:s9, :s999)) } ORDER BY ?o", "s9",
				write("INSERT DATA { :s8 :knows :s999 }"), "s9 s999"},
			{"SELECT (COUNT(*) AS ?n) { ?s :name ?o }", "300", write("INSERT DATA { :s7 :name 'n8' }"), "301"},
			{"SELECT ?c { :s7 a ?c } ORDER BY ?c", "Author",
				func() { far.check(other.SetEntailment(ctx, "rdfs")) }, "Author Person"},
			{"SELECT ?c { :s7 a ?c } ORDER BY ?c", "Author Person",
				write("INSERT DATA { :Person <http://www.w3.org/2000/01/rdf-schema#subClassOf> :Being }"),
				"Author Being Person"},
			{"SELECT ?a { :new :age ?a }", "3", func() {
				far.check(other.SetEntailment(ctx, "none"))
				far.writes(other, "DELETE DATA { :new :age 3 }")
			}, ""},
			{"SELECT ?a { :new :age ?a }", "", func() {
				_, err := other.Compact(ctx) // The term comes back with another id.
				far.check(err)
				far.writes(other, "INSERT DATA { :new :age 4 }")
			}, "4"},
			{age, "unknown 7 8", relayout(relrdf.RelayoutOptions{Schema: far.schema(relrdf.Preset("triple"))}), "70"},
			{age, "70", func() {
				far.check(far.DropStore(ctx, "s"))
				far.load("s", relrdf.LoadOptions{}, trigInput(":other :age 1 . :s7 :age 2 ."))
				other = far.store("s")
			}, "2"},
			{age, "2", relayout(relrdf.RelayoutOptions{Backend: new("away")}), "70"},
		} {
			near.oneTrip(step.query, store, func(int) (string, string) { return step.query, step.before })
			step.change()
			near.looksUp(store, step.query, step.after)
		}
	})
}

func TestALookupReadsOneSnapshot(t *testing.T) {
	eachGlancer(t, func(near glancer, far fixture) {
		far.load("s", relrdf.LoadOptions{}, manyPeople())
		store, other := near.store("s"), far.store("s")
		var written atomic.Int64
		var readers sync.WaitGroup
		const writes = 12
		for range 2 {
			readers.Go(func() {
				for at := int64(0); at < writes && !far.t.Failed(); {
					// Each write moves both properties on to the next subject, which is a new term.
					at = written.Load()
					query := fmt.Sprintf(`SELECT ?n ?a { { :t%d :name ?n } UNION { :t%[1]d :age ?a }
						UNION { ?s :knows :t%[1]d } }`, at)
					rows, err := countRows(near.t, store, fixturePrefix+query)
					if err != nil || at > 0 && rows != 2 && rows != 1 {
						near.t.Errorf("after write %d there are %d rows, and the error %v", at, rows, err)
					}
				}
			})
		}
		for i := range int64(writes) {
			far.writes(other, fmt.Sprintf(`DELETE DATA { :t%d :name 'n1' ; :age 1 } ;
				INSERT DATA { :s1 :knows :t%[1]d . :t%d :name 'n1' ; :age 1 }`, i, i+1))
			written.Store(i + 1)
		}
		readers.Wait()

		// The snapshot is that of the call, and not of the reading.
		const query = "SELECT ?a { :s7 :age ?a }"
		near.oneTrip("held", store, func(int) (string, string) { return query, "7" })
		ctx, cancel := context.WithCancel(near.t.Context())
		defer cancel()
		var results [2]*relrdf.Result
		for i := range results {
			var err error
			results[i], err = store.Query(ctx, fixturePrefix+query, relrdf.QueryOptions{})
			near.check(err)
		}
		far.writes(other, "DELETE DATA { :s7 :age 7 }")
		var out strings.Builder
		if near.check(results[0].Write(&out, "csv")); out.String() != "a\r\n7\r\n" {
			near.t.Errorf("a result that was read after a write is %q", out.String())
		}
		cancel()
		near.failsWith(results[1].Write(&out, "csv"), context.Canceled)
		_, err := store.Query(ctx, fixturePrefix+query, relrdf.QueryOptions{})
		near.failsWith(err, context.Canceled)
	})
}

func TestALookupThatTurnsOutLargeIsWhole(t *testing.T) {
	eachGlancer(t, func(near glancer, far fixture) {
		var text strings.Builder
		for i := range 3 * dialect.GlanceRows {
			fmt.Fprintf(&text, ":s%d :size %d .\n", i, min(i, 20))
		}
		far.load("s", relrdf.LoadOptions{}, trigInput(text.String()))
		store := near.store("s")
		small := func(i int) (string, string) {
			return fmt.Sprintf("SELECT ?s { ?s :size ?n FILTER(?n >= 1%d && ?n < 1%d) }", i, i+1), fmt.Sprint("s1", i)
		}
		near.oneTrip("before", store, small)
		const large = "SELECT ?s { ?s :size ?n FILTER(?n >= 20 && ?n < 21) }"
		near.hasRows(store, fixturePrefix+large, 3*dialect.GlanceRows-20)
		near.oneTrip("after", store, small)
		// This one is far too large to wait for, so its glance is stopped in the server.
		const pairs = "SELECT ?s ?t { ?s :size ?n . ?t :size ?m FILTER(?n >= %d && ?n < %d && ?m >= %[1]d && ?m < %d) }"
		near.oneTrip("pairs", store, func(int) (string, string) { return fmt.Sprintf(pairs, 10, 11), "s10 s10" })
		result, err := store.Query(near.t.Context(), fixturePrefix+fmt.Sprintf(pairs, 20, 21), relrdf.QueryOptions{})
		near.check(err)
		rows := 0
		for _, err := range result.Rows() {
			if near.check(err); rows == 2*dialect.GlanceRows {
				break
			}
			rows++
		}
		if near.looksUp(store, fmt.Sprintf(pairs, 11, 12), "s11 s11"); rows < 2*dialect.GlanceRows {
			near.t.Errorf("a large answer ended after %d rows", rows)
		}
	})
}

func TestALookupOnAViewTakesOneRoundTrip(t *testing.T) {
	eachGlancer(t, func(near glancer, far fixture) {
		if strings.Contains(far.t.Name(), "pgbouncer") {
			far.t.Skip("the plain driver cannot pass its search path through a pooler")
		}
		run := func(script string) { testenv.RunScript(far.t, far.url, script) }
		run(`CREATE TABLE pet (id integer PRIMARY KEY, name varchar(20), weight double precision, born date);
			INSERT INTO pet VALUES (0, 'a', 0.1, '2001-02-03')`)
		view := newFixture(far.t, testenv.SQLite(far.t)).createView("v",
			relrdf.ViewOptions{Source: near.url, Base: "http://e/"})
		query := func(id int) string {
			return fmt.Sprintf(`SELECT ?n ?w ?b { <http://e/pet/id=%d> <http://e/pet#name> ?n ;
				<http://e/pet#weight> ?w ; <http://e/pet#born> ?b }`, id)
		}
		unchanged := func(int) (string, string) { return query(0), "a 1.0E-1 2001-02-03" }
		near.oneTrip("unchanged", view, unchanged)
		near.oneTrip("after a write", view, func(i int) (string, string) {
			run(fmt.Sprintf("INSERT INTO pet VALUES (%d, 'b', 2, '2002-02-02')", i+1))
			return query(i + 1), "b 2.0E0 2002-02-02"
		})
		// The old statement would still run, but the key no longer is one.
		run(`CREATE TABLE next (id integer, name varchar(20), weight double precision, born date);
			INSERT INTO next SELECT * FROM pet; DROP TABLE pet; ALTER TABLE next RENAME TO pet`)
		result, err := view.Query(near.t.Context(), query(0), relrdf.QueryOptions{})
		if err == nil {
			for row := range result.Rows() {
				near.t.Errorf("a table without a key has no IRIs, and gave %v", row)
			}
		} else {
			near.failsWith(err, relrdf.ErrSourceChanged)
		}
	})
}
