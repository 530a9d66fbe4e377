package tests

import (
	"context"
	"errors"
	"fmt"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// sortedAnswer returns the lines of an answer, or its error.
func (f fixture) sortedAnswer(store *relrdf.Store, query string, options relrdf.QueryOptions) string {
	f.t.Helper()
	result, err := store.Query(f.t.Context(), fixturePrefix+query, options)
	f.check(err)
	var text strings.Builder
	format := "tsv"
	if result.Form() == relrdf.Construct || result.Form() == relrdf.Describe {
		format = "nt"
	}
	if err := result.Write(&text, format); err != nil {
		return err.Error()
	}
	return sortedText(text.String())
}

func sortedText(text string) string {
	return strings.Join(slices.Sorted(strings.SplitSeq(strings.TrimSpace(text), "\n")), "\n")
}

var grantedGraphs = map[string]string{
	relrdf.DefaultGraph: `:a :p :b ; a :Open ; :n 1 .`,
	"http://e/g1":       `:g1 { :a :p :b . :b :p :c ; a :Open ; :n 2 }`,
	"http://e/g2":       `:g2 { :c :p :secret ; a :Hidden ; :n 3 ; :word "secret" . :a :only :g1 }`,
}

var probes = []string{
	`SELECT * { ?s ?p ?o }`,
	`SELECT * { GRAPH ?g { ?s ?p ?o } }`,
	`SELECT * { GRAPH ?g {} }`,
	`ASK { GRAPH :g2 {} }`,
	`SELECT * { GRAPH :g2 { ?s ?p ?o } }`,
	`SELECT * { VALUES ?g { :g1 :g2 :absent } GRAPH ?g { OPTIONAL { ?s :n ?n } } }`,
	`SELECT * FROM :g1 FROM :g2 { ?s ?p ?o }`,
	`SELECT * FROM NAMED :g2 FROM NAMED :absent { GRAPH ?g {} }`,
	`SELECT * FROM NAMED :g2 { GRAPH :g2 { BIND(1 AS ?x) } }`,
	`SELECT * { :a :p+ ?o }`,
	`SELECT * { ?s :p* ?o }`,
	`SELECT * { GRAPH ?g { ?s :none? ?o } }`,
	`SELECT * { GRAPH ?g { :secret :p* ?o } }`,
	`SELECT * { ?s !:p ?o }`,
	`SELECT * { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s ?p ?o } } }`,
	`SELECT * { VALUES ?s { :a :c } FILTER NOT EXISTS { GRAPH ?g { ?s a :Hidden } } }`,
	`SELECT * { ?s ?p ?o MINUS { GRAPH :g2 { ?s :only ?x } } }`,
	`DESCRIBE :a :c`,
	`DESCRIBE ?s FROM :g2 { ?s ?p ?o }`,
	`CONSTRUCT { ?s ?p ?o } { GRAPH ?g { ?s ?p ?o } }`,
	// These fail if their filter is so much as tried on a hidden row.
	`SELECT * { GRAPH ?g { ?s :n ?n FILTER REGEX("a", IF(?n = 3, "((a{999}){999}){999}", "a")) } }`,
	`SELECT * { ?s :word ?w FILTER REGEX("a", IF(?w = "secret", "((a{999}){999}){999}", "a")) }`,
	`SELECT * { ?s :p ?o FILTER REGEX("a", IF(?o = :secret, "((a{999}){999}){999}", "a")) }`,
	`SELECT * { GRAPH :g1 { ?s :n 3 FILTER REGEX("a", IF(isIRI(?s), "((a{999}){999}){999}", "a")) } }`,
}

func TestRestrictedIsLikeASmallerStore(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		for _, preset := range []string{"triple", "vertical", "clustered"} {
			options := relrdf.LoadOptions{Schema: f.schema(relrdf.Preset(preset))}
			for _, text := range grantedGraphs {
				f.load(preset, options, trigInput(text))
			}
		}
		for i, grant := range [][]string{{}, {"http://e/g1", "http://e/absent"}, {relrdf.DefaultGraph, "http://e/g1"}} {
			name, text := fmt.Sprint("small", i), ""
			for _, graph := range grant {
				text += grantedGraphs[graph] + "\n"
			}
			f.load(name, relrdf.LoadOptions{}, trigInput(text))
			for _, preset := range []string{"triple", "vertical", "clustered"} {
				f.compareRestricted(f.store(preset), grant, f.store(name))
			}
		}
	})
}

func (f fixture) compareRestricted(whole *relrdf.Store, grant []string, small *relrdf.Store) {
	ctx, restricted := f.t.Context(), whole.Restricted(grant)
	same := func(what string, observe func(*relrdf.Store) string) {
		f.t.Helper()
		observe(whole) // fills the caches
		if got, want := observe(restricted), observe(small); got != want {
			f.t.Errorf("%s with %v, %s:\ngot\n%s\nwant\n%s", whole.Name(), grant, what, got, want)
		}
	}
	both := []string{"http://e/g1", "http://e/g2"}
	for _, options := range []relrdf.QueryOptions{{}, {UnionDefaultGraph: true},
		{Dataset: &relrdf.Dataset{Default: both, Named: both}}} {
		for _, query := range probes {
			same(fmt.Sprint(query, options), func(s *relrdf.Store) string { return f.sortedAnswer(s, query, options) })
		}
	}
	for _, graph := range append(both, "", relrdf.DefaultGraph) {
		for _, options := range []relrdf.ExportOptions{{Graph: graph}, {Graph: graph, Format: "nt"}} {
			same("export of "+graph, func(s *relrdf.Store) string {
				var text strings.Builder
				err := s.Export(ctx, &text, options)
				return fmt.Sprint(sortedText(text.String()), err)
			})
		}
		same("HasGraph "+graph, func(s *relrdf.Store) string { return fmt.Sprint(s.HasGraph(ctx, graph)) })
	}
	same("statistics", func(s *relrdf.Store) string {
		statistics, err := s.Statistics(ctx, 10)
		f.check(err)
		statistics.Prefixes = nil
		return fmt.Sprint(statistics)
	})
}

func TestRestrictedHidesPrefixesAndIntersects(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{},
			trigInput("PREFIX secret: <http://e/> :g1 { :a :p 1 } :g2 { :a :p 2 } :g3 { :a :p 3 }"))
		store := f.store("s").Restricted([]string{"http://e/g1", "http://e/g2"}).Restricted([]string{"http://e/g2",
			"http://e/g3"})
		if got := f.sortedAnswer(store, "SELECT ?o { GRAPH ?g { ?s ?p ?o } }", relrdf.QueryOptions{}); got != "2\n?o" {
			t.Errorf("got %q", got)
		}
		var text strings.Builder
		f.check(store.Export(t.Context(), &text, relrdf.ExportOptions{Format: "trig"}))
		result, err := store.Query(t.Context(), "CONSTRUCT { ?s ?p ?o } { GRAPH ?g { ?s ?p ?o } }",
			relrdf.QueryOptions{})
		f.check(err)
		f.check(result.Write(&text, "ttl"))
		statistics, err := store.Statistics(t.Context(), 5)
		f.check(err)
		if strings.Count(text.String(), "<http://e/a>") != 2 || len(statistics.Prefixes) > 0 {
			t.Errorf("prefixes show in %v or\n%s", statistics, &text)
		}
	})
}

// TestRestrictedForbidsTheRest calls every method, so that it covers new ones.
func TestRestrictedForbidsTheRest(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p :b ."))
		store := reflect.ValueOf(f.store("s").Restricted([]string{relrdf.DefaultGraph}))
		allowed := []string{"Name", "Info", "Restricted", "Guarded", "Query", "Export", "ExportVersioned", "HasGraph",
			"Statistics", "Changes", "Quads"}
		texts := map[string]string{"Update": "CLEAR ALL", "DropGraph": relrdf.DefaultGraph}
		for method, call := range store.Methods() {
			if slices.Contains(allowed, method.Name) {
				continue
			}
			var args []reflect.Value
			for in := range call.Type().Ins() {
				switch in {
				case reflect.TypeFor[context.Context]():
					args = append(args, reflect.ValueOf(t.Context()))
				case reflect.TypeFor[io.Writer]():
					args = append(args, reflect.ValueOf(io.Discard))
				case reflect.TypeFor[string]():
					args = append(args, reflect.ValueOf(texts[method.Name]))
				default:
					args = append(args, reflect.Zero(in))
				}
			}
			if call.Type().IsVariadic() {
				args = args[:len(args)-1]
			}
			results := call.Call(args)
			if err, _ := results[len(results)-1].Interface().(error); !errors.Is(err, relrdf.ErrForbidden) {
				t.Errorf("%s gave %v", method.Name, err)
			}
		}
		guarded := store.Interface().(*relrdf.Store).Guarded("", func(string) error { return nil })
		if _, err := guarded.Update(t.Context(), "CLEAR ALL", relrdf.UpdateOptions{}); !errors.Is(err,
			relrdf.ErrForbidden) {
			t.Errorf("a guarded copy of the handle gave %v", err)
		}
		f.holds("s", trigQuads(t, ":a :p :b ."))
	})
}

// An expression that passes a limit ends its query, which would give a hidden row
// away if the database tried the expression before the row's graph.
func TestRestrictedEvaluatesNoHiddenRow(t *testing.T) {
	var data strings.Builder
	for i := range 1100 { // enough for tables of their own, with indexes
		fmt.Fprintf(&data, ":g1 { :s%d :n %[1]d ; :word \"w%[1]d\" ; :p :s%[1]d }\n", i)
	}
	data.WriteString(`:g2 { :secret :n 5000 ; :word "zz" ; :p :secret }`)
	const trap = `FILTER REGEX("a", IF(sameTerm(?o, 5000) || STR(?o) IN ("zz", STR(:secret)), "((a{999}){999}){999}", "a"))`
	eachFixture(t, func(t *testing.T, f fixture) {
		for _, preset := range []string{"triple", "vertical", "clustered"} {
			f.load(preset, relrdf.LoadOptions{Schema: f.schema(relrdf.Preset(preset))}, trigInput(data.String()))
			whole := f.store(preset)
			for _, pattern := range []string{
				`?s :n ?o FILTER(?o > 1098)`, `?s :word ?o FILTER(?o > "w998")`, `?o :p :secret`, `:secret ?p ?o`,
				`?o :n 5000`,
				`?s :n 5000 ; :word ?o`, `:secret :p+ ?o`, `VALUES ?s { :secret } ?s :word ?o`,
			} {
				for _, query := range []string{"SELECT * { %s %s }", "SELECT * { GRAPH ?g { %s %s } }"} {
					query, options := fmt.Sprintf(query, pattern, trap), relrdf.QueryOptions{UnionDefaultGraph: true}
					for store, want := range map[*relrdf.Store]bool{whole: true,
						whole.Restricted([]string{"http://e/g1"}): false} {
						if got := f.sortedAnswer(store, query, options); strings.Contains(got,
							"cannot be run") != want {
							t.Errorf("%s, whole = %v: %s\ngot %.80s", preset, want, pattern, got)
						}
					}
				}
			}
		}
	})
}

func TestAGrantMayNameWhatNoGraphIsCalled(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 1 ."))
	result, err := f.store("s").Restricted([]string{"{0}", relrdf.DefaultGraph}).Query(t.Context(),
		fixturePrefix+"ASK { :a :p ?o }", relrdf.QueryOptions{})
	f.check(err)
	if found, err := result.Bool(); err != nil || !found {
		t.Errorf("got %t, %v", found, err)
	}
}
