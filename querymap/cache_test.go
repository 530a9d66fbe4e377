package querymap

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/sparql/reason"
)

func TestWhichQueriesShareAPlan(t *testing.T) {
	var hub strings.Builder
	for i := range 500 {
		fmt.Fprintf(&hub, ":n%d :next :hub . ", i)
	}
	snapshot := snapshotOf(t, newStore(t, testenv.SQLite(t), "vertical", items(t, hub.String())))
	for _, c := range []sharing{
		{"%s ?p ?o", ":i1", ":i2", true},
		{"%s ?p ?o", ":i1", ":absent", true},
		{"%s :next+ ?o", ":i1", "<urn:i2>", true},
		{"?s :size ?n FILTER (?n > %s)", "11", "12", true},
		{"?s :size ?n FILTER (?n > %s)", "11", "1.2", false},
		{"%s :next* ?o", ":i1", ":i2", false},
		{":i1 %s ?o", ":name", ":size", false},
		{":i1 :name ?o . %s :size ?n", ":i1", ":i2", false},
		{"?s :next %s ; :size ?n", ":absent", ":hub", false},
		{"?s :name %s ; :size ?n", `"n1"`, `"a longer name"`, true},
		{"?s :name %s", `"n1"`, `"n1"@en`, false},
		{"?s :size %s", "11", "12", true},
		{"?s ?p %s", `"n1"`, `"n2"`, false},
	} {
		c.check(t, snapshot, Settings{})
	}
}

func TestALiteralInTheDictionaryIsSharedUnlessSomeAreFrequent(t *testing.T) {
	var states strings.Builder
	for i := range 500 {
		fmt.Fprintf(&states, ":n%d :state 'open', 's%[1]d' . ", i)
	}
	snapshot := snapshotOf(t, newStore(t, testenv.SQLite(t), "triple", items(t, states.String())))
	sharing{"?s :name %s", `"n1"`, `"n2"`, true}.check(t, snapshot, Settings{})
	sharing{"?s :state %s", `"s1"`, `"open"`, false}.check(t, snapshot, Settings{})
	sharing{"%s :state 'open'", ":n1", ":n2", true}.check(t, snapshot, Settings{})
}

func TestWhichQueriesShareAPlanUnderEntailment(t *testing.T) {
	store := newStore(t, testenv.SQLite(t), "vertical", items(t, ""))
	change(t, store, "", ":name rdfs:subPropertyOf :label ; rdfs:domain :Named . :Named rdfs:subClassOf :Thing ."+
		":i3 a :i1 .")
	for _, c := range []sharing{
		{"%s :label ?l ; a :Thing", ":i1", ":i2", true},
		{"%s a ?class", ":i1", ":absent", true},
		{"?s :label %s", `"n1"`, `"n2"`, true},
		{"?s a %s", ":absent", ":Thing", false},
		{"%s rdfs:subClassOf ?class", ":i1", ":i2", false},
	} {
		c.check(t, snapshotOf(t, store), Settings{Entailment: reason.RDFS})
	}
}

func TestWhichQueriesShareAPlanOnAView(t *testing.T) {
	snapshot, _ := shopView(t, testenv.SQLite(t))
	for _, c := range []sharing{
		{"%s ?p ?o", "<urn:o/1>", "<urn:o/22>", true},
		{"?offer :by %s ; :name ?name", "<urn:m/1>", "<urn:m/2>", true},
		{"?s :name %s", `"rope"`, `"anvil"`, true},
		{"?s :stock %s", "3", "4", true},
		{"%s ?p ?o", "<urn:o/1>", "<urn:m/1>", false},
		{"%s ?p ?o", "<urn:o/1>", "<urn:o/01>", false},
		{"?s a %s", ":absent", ":Offer", false},
	} {
		c.check(t, snapshot, Settings{})
	}
}

// sharing says whether two queries, which differ in one constant, have the same plan.
type sharing struct {
	skeleton, first, second string
	shared                  bool
}

func (c sharing) check(t *testing.T, snapshot Snapshot, settings Settings) {
	t.Helper()
	var cache Cache
	var queries []*Query
	for _, term := range []string{c.first, c.second} {
		q, err := cache.Prepare(t.Context(), snapshot, rdfsPrefix+"SELECT * { "+fmt.Sprintf(c.skeleton, term)+" }", settings)
		check(t, err)
		queries = append(queries, q)
	}
	if shared := queries[0].operator == queries[1].operator; shared != c.shared {
		t.Errorf("%s with %s and %s: shared is %t", c.skeleton, c.first, c.second, shared)
	}
}

func TestASharedPlanIsExplainedWithTheQuerysOwnConstants(t *testing.T) {
	snapshot := snapshotOf(t, newStore(t, testenv.SQLite(t), "vertical", items(t, "")))
	var cache Cache
	for _, query := range []string{":i1 :size ?n FILTER (?n > 11)", ":i2 :size ?n FILTER (?n > 12)"} {
		text := prefix + "SELECT * { " + query + " }"
		shared, err := cache.Prepare(t.Context(), snapshot, text, Settings{})
		check(t, err)
		own, err := requestFor(t.Context(), snapshot).prepare(text)
		check(t, err)
		if got, want := fmt.Sprint(shared.Explain(snapshot)), fmt.Sprint(own.Explain(snapshot)); got != want {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestCacheKeepsOnlyWhatStaysTrue(t *testing.T) {
	const query = prefix + "SELECT * { ?s :name ?n }"
	store := newStore(t, testenv.SQLite(t), "vertical", items(t, ""))
	var cache Cache
	snapshot := snapshotOf(t, store)
	prepared := func(text string, settings Settings) *Query {
		q, err := cache.Prepare(t.Context(), snapshot, text, settings)
		check(t, err)
		return q
	}
	first := prepared(query, Settings{})
	if prepared(query, Settings{UnionDefaultGraph: true}) == first || prepared(query, Settings{}) != first {
		t.Error("a plan must serve the same text and settings, and no others")
	}
	for name, text := range map[string]string{"NOW()": "SELECT (NOW() AS ?now) {}",
		"a long text": query + strings.Repeat(" ", 64<<10)} {
		if earlier := prepared(text, Settings{}); prepared(text, Settings{}) == earlier {
			t.Errorf("the plan of %s was kept", name)
		}
	}
	writer, err := store.Write(t.Context())
	check(t, err)
	check(t, errors.Join(writer.Insert(t.Context(), items(t, ":a :name 1 .")), writer.Commit(t.Context())))
	if snapshot = snapshotOf(t, store); prepared(query, Settings{}) == first {
		t.Error("a plan outlived a write that gave it another table to read")
	}
}
