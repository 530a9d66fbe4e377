package tests

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/sparqltest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/rdf"
)

const minimizePrologue = "PREFIX : <http://e/> PREFIX sesame: <http://www.openrdf.org/schema/sesame#> "

const recordTables = `
CREATE TABLE album (id integer PRIMARY KEY, title varchar(20) NOT NULL, made integer);
CREATE TABLE track (id integer PRIMARY KEY, title varchar(20) NOT NULL, album integer, FOREIGN KEY (album) REFERENCES album (id));
CREATE TABLE review (id integer PRIMARY KEY, album integer NOT NULL, stars integer NOT NULL, FOREIGN KEY (album) REFERENCES album (id));
CREATE TABLE tag (album integer NOT NULL, word varchar(20) NOT NULL, FOREIGN KEY (album) REFERENCES album (id));
CREATE TABLE rumour (id integer PRIMARY KEY, album integer, made integer NOT NULL);
INSERT INTO album VALUES (1, 'one', 1999), (2, 'two', NULL), (3, 'one', 2001);
INSERT INTO track VALUES (1, 'one', 1), (2, 'b', 1), (3, 'c', 2), (4, 'd', NULL);
INSERT INTO review VALUES (1, 1, 5), (2, 1, 5), (3, 2, 1);
INSERT INTO tag VALUES (1, 'loud'), (1, 'slow'), (1, 'loud'), (2, 'slow');
INSERT INTO rumour VALUES (1, 9, 1998), (7, 1, 2005)`

// Reviews are in a graph of their own. Rumours have no foreign key, and give albums a second year.
const recordMapping = `@prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix : <http://e/> .
	@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
	:ToAlbum rr:template "http://e/album/{album}" .
	:Albums rr:logicalTable [rr:tableName "album"]; rr:subjectMap [rr:template "http://e/album/{id}"; rr:class :Album];
		rr:predicateObjectMap [rr:predicate :title; rr:objectMap [rr:column "title"]], [rr:predicate :year; rr:objectMap [rr:column "made"]] .
	:Tracks rr:logicalTable [rr:tableName "track"]; rr:subjectMap [rr:template "http://e/track/{id}"; rr:class :Track];
		rr:predicateObjectMap [rr:predicate :title; rr:objectMap [rr:column "title"]], [rr:predicate :album; rr:objectMap :ToAlbum] .
	:Reviews rr:logicalTable [rr:tableName "review"]; rr:subjectMap [rr:template "http://e/review/{id}"; rr:class :Review; rr:graph :g];
		rr:predicateObjectMap [rr:predicate :of; rr:objectMap :ToAlbum], [rr:predicate :stars; rr:objectMap [rr:column "stars"]] .
	:Tags rr:logicalTable [rr:tableName "tag"]; rr:subjectMap [rr:template "http://e/album/{album}"];
		rr:predicateObjectMap [rr:predicate :tag; rr:objectMap [rr:column "word"]] .
	:Rumours rr:logicalTable [rr:tableName "rumour"]; rr:subjectMap [rr:template "http://e/album/{id}"];
		rr:predicateObjectMap [rr:predicate :year; rr:objectMap [rr:column "made"]], [rr:predicate :like; rr:objectMap :ToAlbum] .
	:One rr:sqlQuery "SELECT 1 AS one" .
	:A1 rr:logicalTable :One; rr:subject :Album; rr:predicateObjectMap [rr:predicate rdfs:subClassOf; rr:object :Work] .
	:A2 rr:logicalTable :One; rr:subject :like; rr:predicateObjectMap [rr:predicate rdfs:subPropertyOf; rr:object :album] .
	:A3 rr:logicalTable :One; rr:subject :tag; rr:predicateObjectMap [rr:predicate rdfs:subPropertyOf; rr:object :title] .
	:A4 rr:logicalTable :One; rr:subject :of; rr:predicateObjectMap [rr:predicate owl:inverseOf; rr:object :review] .`

func recordView(t *testing.T, backend testenv.Backend) *relrdf.Store {
	source := backend.NewURL(t)
	for statement := range strings.SplitSeq(recordTables, ";") {
		testenv.RunScript(t, source, statement)
	}
	return newFixture(t, testenv.SQLite(t)).createView("v",
		relrdf.ViewOptions{Source: source, Mapping: []byte(recordMapping)})
}

func TestMinimizeSaysWhichConstraintItUsed(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel()
		view := recordView(t, backend)
		for _, c := range []struct{ entailment, query, why string }{
			{"none", "SELECT * { ?t :album ?a . ?a a :Album }", "enforced foreign key"},
			{"none", "SELECT * { ?a :tag ?w ; a :Album }", "enforced foreign key"},
			{"none", "SELECT ?t { ?t :album ?a . ?a :title [] }", "enforced foreign key, NOT NULL column, key"},
			{"none", "SELECT * { ?t :album ?a ; a :Track }", "same row"},
			{"none", "SELECT ?n { ?x :title ?n, ?unused }", "key"},
			{"none", "SELECT ?x { ?x a :Album ; :title ?unused }", "same row, NOT NULL column, key"},
			{"owl", "SELECT * { GRAPH ?g { ?a :review ?r . ?r a :Review } }", "same row"},
			{"rdfs", "SELECT * { ?a :tag ?w ; a :Work }", "enforced foreign key, subclass"},
			{"none", "SELECT * { ?x :title ?n ; a :Album }", ""},
			{"none", "SELECT * { ?x :like ?a . ?a a :Album }", ""},
			{"none", "SELECT * { GRAPH ?g { ?r :of ?a . ?a a :Album } }", ""},
			{"none", "SELECT ?n { ?x :year ?n, ?unused }", ""},
			{"none", "SELECT ?n { ?x :tag ?n, ?unused }", ""},
			{"none", "CONSTRUCT { ?x :p ?n } { ?x a :Album ; :title ?n }", ""},
			{"none", "DESCRIBE ?a { GRAPH :g { ?r a :Review ; :of ?a } } LIMIT 9", "same row"},
			{"none", "SELECT (COUNT(DISTINCT *) AS ?c) { { ?x a :Album ; :title ?n } UNION { ?x a :Album } }", ""},
			{"rdfs", "SELECT * { ?t :album ?a . ?a a :Album }", ""},
			{"rdfs", "SELECT ?n { ?x :title ?n, ?unused }", ""},
		} {
			if backend.Name == "sqlite" && strings.Contains(c.why, "foreign") {
				c.why = ""
			}
			text := minimizePrologue + c.query
			e, err := view.Explain(t.Context(), text, relrdf.QueryOptions{Entailment: c.entailment})
			if err != nil {
				t.Fatal(err)
			}
			fired := c.why != ""
			if e.Removals == nil || slices.Contains(e.Rules, "minimize") != fired || fired != (len(e.Removals) > 0) ||
				fired && (len(e.Removals) > 1 || !strings.HasSuffix(e.Removals[0], " ("+c.why+")")) {
				t.Errorf("%s, %s: rules %q, removals %q, want %q", c.query, c.entailment, e.Rules, e.Removals, c.why)
			}
			if m, err := view.Minimize(t.Context(), relrdf.QueryText{Text: text}, c.entailment); err != nil ||
				!slices.Equal(m.Removals, e.Removals) {
				t.Errorf("%s: Minimize gave %+v, %v", c.query, m, err)
			}
		}
		// A virtual graph keeps no constraint.
		if err := view.SetVirtualGraph(t.Context(), "http://e/v",
			relrdf.QueryText{Text: minimizePrologue + "CONSTRUCT WHERE { ?t :album ?a }"}); err != nil {
			t.Fatal(err)
		}
		inVirtual := relrdf.QueryText{Text: minimizePrologue + "SELECT * { GRAPH :v { ?t :album ?a ; a :Track } }"}
		if m, err := view.Minimize(t.Context(), inVirtual, ""); err != nil || len(m.Removals) > 0 {
			t.Errorf("in a virtual graph: %+v, %v", m, err)
		}
		if _, err := view.Restricted(nil).Minimize(t.Context(), relrdf.QueryText{Text: "ASK {}"}, ""); !errors.Is(err,
			relrdf.ErrForbidden) {
			t.Errorf("a restricted handle got %v", err)
		}
	})
}

func TestMinimizedQueriesOnAViewKeepTheirBags(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel()
		compareMinimized(t, recordView(t, backend), 120, []string{"none", "none", "owl"}, [][]string{
			{"?x :album ?y", "?x a :Track", "?y a :Album", "?y a :Work", "?x :title ?u", "?y :title ?v", "?y :year ?w",
				"?x :album ?z"},
			{"?x :title ?y", "?x :title ?u", "?x a :Album", "?x :year ?v", "?x :year ?w", "?x :tag ?z", "?x :tag ?t",
				"?x sesame:directType :Album"},
			{"?x :of ?y", "?x a :Review", "?y a :Album", "?x :stars ?u", "?x :stars ?v", "?y :review ?x", "?x :of ?z"},
			{"?x :like ?y", "?x a :Album", "?y a :Album", "?x :year ?u", "?x :like ?z", "?x :album ?y"},
		})
	})
}

func TestMinimizedQueriesUnderEntailmentKeepTheirBags(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		t.Parallel()
		f := newFixture(t, backend.NewURL(t))
		f.load("art", relrdf.LoadOptions{}, trigInput(`@prefix : <http://e/> .
			@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
			:paints rdfs:subPropertyOf :creates ; rdfs:domain :Painter ; rdfs:range :Work .
			:Painter rdfs:subClassOf :Artist . :by owl:inverseOf :creates .
			:a :paints :w1, :w2, "a wall" . :b a :Painter ; :creates :w1, "noise" . :w3 :by :c . :c a :Artist .
			:g { :a :paints :w1, "a door" . :c :paints :w4 ; a :Painter . :w2 :by :b }`))
		compareMinimized(t, f.store("art"), 80, []string{"owl", "rdfs"}, [][]string{
			{"?x :paints ?y", "?x :creates ?y", "?x a :Painter", "?y a :Work", "?y :by ?x", "?x :creates ?u",
				"?x a :Artist"},
			{"?x :paints ?y", "?x a :Artist", "?x sesame:directType :Painter", "?x ?p ?y", "?x a ?c", "?v :by ?x"},
		})
	})
}

// redundantQuery joins patterns of one family, which often imply each other.
func redundantQuery(random *rand.Rand, families [][]string) string {
	family := families[random.IntN(len(families))]
	group := func() string {
		patterns := []string{family[0]}
		for range 1 + random.IntN(2) {
			patterns = slices.Insert(patterns, random.IntN(len(patterns)+1), family[random.IntN(len(family))])
		}
		return "{ " + strings.Join(patterns, " . ") + " }"
	}
	where := group()
	switch random.IntN(8) {
	case 0:
		where = "{ " + where + " UNION " + group() + " }"
	case 1:
		where = "{ " + where + " OPTIONAL " + group() + " }"
	case 2:
		where = "{ GRAPH ?g " + where + " }"
	case 3:
		where = "{ " + where + " FILTER(!BOUND(?u) || ?u != 'one') }"
	}
	heads := []string{
		"SELECT *", "SELECT ?x", "SELECT ?x ?y", "SELECT DISTINCT ?x", "SELECT DISTINCT ?y ?u",
		"SELECT (COUNT(*) AS ?n)",
		"SELECT (COUNT(DISTINCT *) AS ?n)", "CONSTRUCT { ?x :p ?u, ?y }", "CONSTRUCT { [] :p ?x }",
	}
	return heads[random.IntN(len(heads))] + " " + where
}

// compareMinimized asks queries without minimisation, with it, and in the text that Minimize prints.
func compareMinimized(t *testing.T, store *relrdf.Store, count int, levels []string, families [][]string) {
	random, shown := rand.New(rand.NewPCG(*firstSeed, 1)), 0
	count *= max(1, int(*seedCount))
	for i := range count {
		text := minimizePrologue + redundantQuery(random, families)
		options := relrdf.QueryOptions{Entailment: levels[i%len(levels)], UnionDefaultGraph: random.IntN(2) == 0}
		bag := func(text string, off ...string) []string {
			answer, err := storeDataset{store: store, options: options}.Query(tuning.WithoutRules(t.Context(), off...),
				sparqltest.Request{Text: text})
			if err != nil {
				t.Fatalf("%s: %v", text, err)
			}
			var lines []string
			for _, row := range answer.Rows {
				lines = append(lines, fmt.Sprint(row))
			}
			for _, triple := range answer.Quads {
				if triple.Subject.Kind == rdf.Blank {
					triple.Subject.Value = "b"
				}
				lines = append(lines, fmt.Sprint(triple))
			}
			slices.Sort(lines)
			return lines
		}
		e, err := store.Explain(t.Context(), text, options)
		if err != nil {
			t.Fatal(err)
		}
		if len(e.Removals) == 0 {
			continue
		}
		printed, err := store.Minimize(t.Context(), relrdf.QueryText{Text: text}, options.Entailment)
		if err != nil {
			t.Fatal(err)
		}
		want := bag(text, "minimize")
		if len(want) > 0 {
			shown++
		}
		for _, got := range [][]string{bag(text), bag(printed.Text, "minimize")} {
			if !slices.Equal(got, want) {
				t.Errorf("%s\n%+v\n%q\n got %q\nwant %q", text, options, e.Removals, got, want)
			}
		}
	}
	if t.Logf("%d of %d queries lost a part and have answers", shown, count); 4*shown < count {
		t.Error("too few to show much")
	}
}
