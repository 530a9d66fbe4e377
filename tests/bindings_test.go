package tests

import (
	"errors"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

func exampleIRI(name string) rdf.Term { return rdf.NewIRI("http://e/" + name) }

// bound reads pairs of a name and a term, in which ":a" is an IRI.
func bound(t *testing.T, pairs ...string) map[string]rdf.Term {
	t.Helper()
	terms := map[string]rdf.Term{}
	for pair := range slices.Chunk(pairs, 2) {
		term, err := rdf.ParseTerm(pair[1])
		if name, prefixed := strings.CutPrefix(pair[1], ":"); prefixed {
			term = exampleIRI(name)
		} else if err != nil {
			t.Fatal(err)
		}
		terms[pair[0]] = term
	}
	return terms
}

var briefTerms = regexp.MustCompile(`<http://e/(\w+)>|"(\d+)"\^\^<[^>]*#integer>`)

// brief spells the rows or the triples of a result in sorted order, with "-" for an unbound variable.
func brief(result *relrdf.Result, err error) string {
	if err != nil {
		return err.Error()
	}
	lines := result.Warnings()
	if result.Form() == relrdf.Select {
		for row, err := range result.Rows() {
			if err != nil {
				return err.Error()
			}
			var terms []string
			for _, term := range row {
				if terms = append(terms, term.String()); term.IsZero() {
					terms[len(terms)-1] = "-"
				}
			}
			lines = append(lines, strings.Join(terms, " "))
		}
	} else {
		for triple, err := range result.Triples() {
			if err != nil {
				return err.Error()
			}
			lines = append(lines, strings.TrimSuffix(triple.String(), " ."))
		}
	}
	slices.Sort(lines)
	return briefTerms.ReplaceAllString(strings.ReplaceAll(strings.Join(lines, "; "), "<http://e/", ":<http://e/"), "$1$2")
}

const bindingData = `:a :name "Ann" ; :age 30 ; :knows :b, :c . :b :name "Bob" ; :age 40 ; :banned :yes .
	:c :name "x\" } DROP ALL #" . :g { :a :age 31 } [] :name "Anon" ; :age 7 .`

func TestBoundVariablesStandForTheirTerms(t *testing.T) {
	cases := []struct {
		query    string
		bindings []string
		want     string
	}{
		{"SELECT * { $s :name ?n }", []string{"s", ":a"}, `:a "Ann"`},
		{"SELECT * { $s :name ?n }", []string{"?s", ":b"}, `:b "Bob"`},
		{"SELECT * { $s :name ?n }", []string{"$s", ":absent"}, ""},
		{"SELECT * { $s :name ?n }", []string{"s", `"a literal"`}, ""},
		{"SELECT * { $s :name ?n }", []string{"n", `"x\" } DROP ALL #"`}, `:c "x\" } DROP ALL #"`},
		{"SELECT ?o { :a ?p ?o }", []string{"p", ":age"}, "30"},
		{"SELECT * { GRAPH ?g { :a :age ?o } }", []string{"g", ":g"}, ":g 31"},
		{"SELECT ?s ?min { ?s :age ?a FILTER (?a > ?min) }", []string{"min", "35"}, ":b 35"},
		{"SELECT ?s ?min { ?s :age ?a FILTER (?a > ?min) }", []string{"min", "29"}, ":a 29; :b 29"},
		{"SELECT ?n { ?s :name ?n { FILTER (BOUND(?x) && ?x = 1) } FILTER REGEX(?n, ?r) }",
			[]string{"x", "1", "r", `"^B"`}, `"Bob"`},
		{"SELECT * { :a :knows ?o OPTIONAL { ?o :age ?a ; :name ?n } }", []string{"a", "40"}, `:b 40 "Bob"; :c 40 -`},
		{"SELECT ?n { { SELECT ?n { ?s :name ?n } ORDER BY ?n LIMIT 1 } }", []string{"s", ":b"}, `"Bob"`},
		{"SELECT * { ?s :age ?a { SELECT DISTINCT ?s { ?s :knows ?o } } }", []string{"s", ":a"}, ":a 30"},
		{"SELECT ?s (COUNT(*) AS ?c) { ?s :knows ?o } GROUP BY ?s ORDER BY ?s", []string{"s", ":a"}, ":a 2"},
		{"SELECT ?s (COUNT(*) AS ?c) { ?s :knows ?o } GROUP BY ?s", []string{"s", ":b"}, ""},
		{"SELECT ?s (COUNT(*) + ?k AS ?c) { ?s :knows ?o } HAVING (COUNT(*) < ?k)", []string{"s", ":b", "k", "5"},
			":b 5"},
		{"SELECT ?n { ?s :name ?n MINUS { ?s :banned ?why } }", []string{"s", ":b"}, ""},
		{"SELECT ?n { ?s :name ?n MINUS { ?s :banned ?why } }", []string{"s", ":a"}, `"Ann"`},
		{"SELECT ?n { :a :name ?n MINUS { ?s :banned ?why } }", []string{"s", ":b"}, `"Ann"`},
		{"SELECT ?o { :a :knows ?o FILTER NOT EXISTS { ?o :age ?a } }", []string{"a", "40"}, ":c"},
		{"SELECT ?n { ?s :knows/:name ?n FILTER (?n = 'Bob') }", []string{"s", ":a"}, `"Bob"`},
		{"SELECT ?o { ?s :knows* ?o }", []string{"s", ":a"}, ":a; :b; :c"},
		{"CONSTRUCT WHERE { ?s :age ?a }", []string{"s", ":a"}, ":a :age 30"},
		{"CONSTRUCT WHERE { ?s :age ?a }", []string{"s", ":b"}, ":b :age 40"},
		{"CONSTRUCT { ?s :tag ?t } { ?s :banned ?why }", []string{"t", `"new"@EN`}, `:b :tag "new"@en`},
		{"DESCRIBE ?s", []string{"s", ":c"}, `:c :name "x\" } DROP ALL #"`},
	}
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(bindingData))
		store := f.store("s")
		ask := func(query string, bindings ...string) string {
			options := relrdf.QueryOptions{Bindings: bound(t, bindings...)}
			return brief(store.Query(t.Context(), fixturePrefix+query, options))
		}
		for _, c := range slices.Concat(cases, cases) { // The second time, the plans are cached.
			if got := ask(c.query, c.bindings...); got != c.want {
				t.Errorf("%s with %q: got %s, want %s", c.query, c.bindings, got, c.want)
			}
		}
		update := func(text string, bindings ...string) {
			t.Helper()
			done, err := store.Update(t.Context(), fixturePrefix+text, relrdf.UpdateOptions{Bindings: bound(t, bindings...)})
			if f.check(err); len(done.Warnings) > 0 || done.Inserted != 1 {
				t.Errorf("%s: %+v", text, done)
			}
		}
		blank := ask("SELECT ?s { ?s :name 'Anon' }")
		update("DELETE { ?s :age ?old } INSERT { ?s :age ?new } WHERE { ?s :age ?old }", "s", blank, "new", "8")
		update("DELETE WHERE { ?s :knows ?o } ; INSERT { GRAPH ?g { ?s :knows ?x } } WHERE { }",
			"s", ":a", "g", ":h", "x", blank)
		if got := ask("CONSTRUCT WHERE { ?s :age ?a }", "s", blank); got != blank+" :age 8" {
			t.Errorf("the blank node has %s", got)
		}
		if got := ask("SELECT ?g ?n { { :a :knows ?o } UNION { GRAPH ?g { :a :knows ?o } } ?o :name ?n }"); got != `:h "Anon"` {
			t.Errorf("after the updates: %s", got)
		}
	})
}

func TestBindingsHoldUnderEntailmentAndInTheWorkload(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{},
		trigInput(bindingData+" :knows <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> :met ."))
	store := f.store("s")
	options := relrdf.QueryOptions{Entailment: "rdfs", Bindings: bound(t, "who", ":b")}
	if got := brief(store.Query(t.Context(), fixturePrefix+"SELECT * { ?s :met ?who }", options)); got != ":a :b" {
		t.Errorf("got %s", got)
	}
	recorded, err := store.Workload(t.Context())
	if f.check(err); len(recorded.Queries) != 1 || !strings.Contains(recorded.Queries[0].Text, "?s :met :b") {
		t.Errorf("the workload is %+v", recorded)
	}
}

func TestBindingsHoldOnAView(t *testing.T) {
	f, source := newFixture(t, testenv.SQLite(t)), testenv.SQLite(t)
	testenv.RunScript(t, source, `CREATE TABLE keyed (id INTEGER PRIMARY KEY, n TEXT); CREATE TABLE loose (n TEXT);
		INSERT INTO keyed VALUES (1, 'a'), (2, 'b'); INSERT INTO loose VALUES ('c'), ('d')`)
	view := f.createView("v", relrdf.ViewOptions{Source: source})
	subjects := map[rdf.Term]int64{}
	for quad, err := range view.Quads().Match(t.Context(), relrdf.Pattern{}, relrdf.MatchOptions{}) {
		f.check(err)
		subjects[quad.Subject]++
	}
	for subject, want := range subjects {
		got, err := view.Quads().Count(t.Context(), relrdf.Pattern{Subject: subject}, relrdf.MatchOptions{})
		if err != nil || got != want {
			t.Errorf("%s has %d quads, want %d: %v", subject, got, want, err)
		}
	}
	if _, err := view.Begin(t.Context(), relrdf.TxOptions{}); len(subjects) != 4 || !errors.Is(err, relrdf.ErrReadOnly) {
		t.Errorf("the view has the subjects %v, and a transaction gave %v", subjects, err)
	}
}

func TestBindingsReachAService(t *testing.T) {
	var sent string
	remote := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(strings.NewReader(string(body)))
		sent = r.FormValue("query") + string(body)
		w.Header().Set("Content-Type", "application/sparql-results+json")
		_, _ = io.WriteString(w, `{"head": {"vars": ["o"]}, "results": {"bindings": [{"o": {"type": "literal", "value": "far"}}]}}`)
	}))
	defer remote.Close()
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(bindingData))
	got := brief(f.store("s").Query(t.Context(), "SELECT ?s ?o { SERVICE ?at { ?s <urn:p> ?o } }", relrdf.QueryOptions{
		Allow: []string{remote.URL}, Bindings: bound(t, "s", ":a", "at", "<"+remote.URL+">"),
	}))
	if got != `:a "far"` || !strings.Contains(sent, "<http://e/a> <urn:p> ?o") {
		t.Errorf("got %s, after sending %s", got, sent)
	}
}

func TestFaultyBindingsAreRefused(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	f.load("s", relrdf.LoadOptions{}, trigInput(bindingData))
	store, one := f.store("s"), rdf.NewLiteral("1", rdf.XSDInteger)
	for _, c := range []struct {
		text, name string
		term       rdf.Term
		want       string
	}{
		{"ASK { ?s ?p ?o }", "x", one, "no such variable"},
		{"ASK { ?s ?p ?o }", "a b", one, "not the name of a variable"},
		{"ASK { ?s ?p ?o }", "p", one, "cannot be a predicate"},
		{"ASK { ?s ?p ?o }", "o", rdf.Term{}, "not an IRI, a blank node or a literal"},
		{"ASK { ?s ?p ?o }", "o", rdf.NewIRI("a> <b"), "not allowed in IRI"},
		{"ASK { ?s ?p ?o }", "o", rdf.NewLangString("a", "e n"), "not a language tag"},
		{"ASK { ?s ?p ?o }", "o", rdf.NewString("\xff"), "UTF-8"},
		{"ASK { BIND (1 AS ?x) }", "x", one, "gives it a value already"},
		{"ASK { VALUES ?x { 1 } }", "x", one, "gives it a value already"},
		{"ASK { ?s ?p ?o FILTER REGEX(?o, ?r) }", "r", rdf.NewString("("), "cannot use the pattern"},
		{"ASK { SERVICE <urn:x> { ?s ?p ?o } }", "s", rdf.NewBlank("b"), "cannot be sent"},
		{"DELETE WHERE { ?s ?p ?o }", "subject", exampleIRI("a"), "no such variable"},
		{"DELETE WHERE { $s :age ?a } ; DELETE WHERE { $subject :name ?n }", "s", exampleIRI("a"), "$subject has no"},
		{"DELETE { ?s ?p ?o } INSERT { ?x ?p ?o } WHERE { ?s ?p ?o }", "x", one, "cannot be the subject"},
	} {
		bindings := map[string]rdf.Term{c.name: c.term}
		_, err := store.Query(t.Context(), fixturePrefix+c.text, relrdf.QueryOptions{Bindings: bindings})
		if strings.HasPrefix(c.text, "DELETE") {
			_, err = store.Update(t.Context(), fixturePrefix+c.text, relrdf.UpdateOptions{Bindings: bindings})
		}
		if f.refused(err, c.want); !errors.Is(err, relrdf.ErrInvalid) {
			t.Errorf("%s: %v is not ErrInvalid", c.text, err)
		}
	}
	f.holds("s", trigQuads(t, bindingData))
}
