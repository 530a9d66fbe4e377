package querymap

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
	"github.com/relrdf/relrdf/sparql/reason"
)

// Nothing can go from these.
var ordinaryQueries = map[string]string{
	"star":     "SELECT * { ?s :name ?name ; :size ?size ; :next ?next ; a :Item }",
	"distinct": "SELECT DISTINCT ?a ?e { ?a a :Item ; :next ?b ; :name ?n . ?b :link ?c ; :size 3 . ?c :see ?e ; a :Part OPTIONAL { ?e :name ?m ; :size ?z } ?e :cost ?k FILTER(?n != ?m) }",
	"union":    "SELECT DISTINCT ?s { { ?s :name ?n ; :size 1 } UNION { ?s :next ?o ; :size 2 } }",
}

func TestMinimizeKeepsToItsBudget(t *testing.T) {
	// To fold a clique is to colour it, which takes exponential time to refute.
	var clique strings.Builder
	for i := range 14 {
		for j := range 14 {
			if i != j {
				fmt.Fprintf(&clique, "?v%d :next ?v%d . ", i, j)
			}
		}
	}
	query, err := sparql.ParseQuery(prefix+"ASK { ?a :name ?b, ?c OPTIONAL { "+clique.String()+
		"} OPTIONAL { ?d :size ?e, ?f } }", sparql.Options{})
	check(t, err)
	p := planner{request: &request{sources: source.Set{Dictionary: "terms"}}}
	if _, removals := p.minimize(query); len(removals) != 1 || !strings.HasPrefix(removals[0], "removed ?a :name ?c") {
		t.Errorf("got %q, want only the removal before the clique", removals)
	}
}

// BenchmarkMinimize compares the cost of looking for redundancy with that of all planning.
func BenchmarkMinimize(b *testing.B) {
	snapshot := snapshotOf(b, newStore(b, testenv.SQLite(b), "vertical", items(b, `
		@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
		:Item rdfs:subClassOf :Thing . :next rdfs:subPropertyOf :near ; rdfs:domain :Thing .
		:i0 a :Item ; :link :i1 ; :see :i2 ; :cost 1 . :i1 a :Part .`)))
	for name, text := range ordinaryQueries {
		for _, level := range []reason.Level{reason.None, reason.RDFS} {
			benchmarkMinimize(b, name+"/"+level.String(), snapshot, text, Settings{Entailment: level})
		}
	}
	view, _ := shopView(b, testenv.SQLite(b))
	benchmarkMinimize(b, "view/nothing", view, "SELECT * { ?s :name ?n ; :stock ?k ; :by ?m . ?m :name 'Acme' }",
		Settings{})
	benchmarkMinimize(b, "view/a class", view, "SELECT * { ?s a :Offer ; :name ?n ; :stock ?k ; :by ?m . ?m :id ?i }",
		Settings{})
}

func benchmarkMinimize(b *testing.B, name string, snapshot Snapshot, text string, settings Settings) {
	cache := new(Cache)
	b.Run(name+"/alone", func(b *testing.B) {
		query, err := sparql.ParseQuery(prefix+text, sparql.Options{})
		check(b, err)
		p, err := cache.newRequest(b.Context(), snapshot, settings).newPlanner(settings.dataset(nil), time.Now(), nil)
		check(b, err)
		b.ReportAllocs()
		for b.Loop() {
			p.minimize(query)
		}
	})
	b.Run(name+"/planning without", func(b *testing.B) {
		ctx := tuning.WithoutRules(b.Context(), minimizeRule)
		b.ReportAllocs()
		for b.Loop() {
			_, err := cache.newRequest(ctx, snapshot, settings).prepare(prefix + text)
			check(b, err)
		}
	})
}
