package advisor_test

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/advisor"
	"github.com/relrdf/relrdf/sparql"
)

const prologue = "PREFIX : <http://e/> "

// times repeats TriG with each number for #.
func times(n int, text string) string {
	var all strings.Builder
	for i := range n {
		all.WriteString(strings.ReplaceAll(text, "#", fmt.Sprint(i)) + "\n")
	}
	return all.String()
}

func advise(t *testing.T, quads []rdf.Quad, options advisor.Options, queries ...string) *advisor.Advice {
	t.Helper()
	census := advisor.NewCensus()
	defer census.Close()
	for _, q := range quads {
		if err := census.Add(q); err != nil {
			t.Fatal(err)
		}
	}
	options.Name = "advised"
	for i, text := range queries {
		parsed, err := sparql.ParseQuery(prologue+text, sparql.Options{})
		if err != nil {
			t.Fatal(err)
		}
		options.Queries = append(options.Queries, advisor.Query{
			Name: fmt.Sprint("q", i+1), Parsed: parsed, Runs: 1, UnionDefaultGraph: options.UnionDefaultGraph,
		})
	}
	advice, err := advisor.Advise(t.Context(), census, options)
	if err != nil {
		t.Fatal(err)
	}
	if read, err := schema.Parse("advice", advice.File()); err != nil || !read.Equal(advice.Logical) {
		t.Fatalf("the file does not give the schema back: %v\n%s", err, advice.File())
	}
	return advice
}

// outline spells the relations but for that of all other predicates.
func outline(l *schema.Logical) string {
	var parts []string
	for _, r := range l.Relations {
		if r.DataDriven() {
			continue
		}
		var columns []string
		for _, a := range r.Attributes[1:] {
			columns = append(columns, strings.TrimSuffix(a.Name+"="+l.FormatType(a.Type), "=term"))
		}
		text := fmt.Sprintf("%s(%s)", r.Name, strings.Join(columns, " "))
		for _, index := range r.Indexes {
			text += fmt.Sprint(index)
		}
		parts = append(parts, text)
	}
	return strings.Join(parts, " ")
}

func TestLayouts(t *testing.T) {
	offers := times(40, `:o# a :Offer; :price #; :seller :v# .`)
	prose := `"` + strings.Repeat("long ", 30) + `"`
	manyPredicates := times(130, `:x :p# 1, 2 .`)
	for _, c := range []struct {
		name, data string
		queries    []string
		union      bool
		want, why  string
	}{
		{name: "no data", why: "Any other predicate"},
		{name: "predicates that occur together", data: offers, want: "Offer(price=xsd:integer seller)",
			why: "fill 100% of about 40 rows"},
		{name: "duplicates are no second values", data: offers + offers, want: "Offer(price=xsd:integer seller)"},
		{name: "too few subjects", data: times(9, `:o# :price #; :seller :v# .`)},
		{
			name: "one second value", data: offers + `:o7 :price 100 .`,
			queries: []string{`ASK { ?o :price ?p; :seller ?v }`},
			want:    "price(o=xsd:integer)", why: "several values: :price",
		},
		{
			name: "a value in each graph",
			data: ":g {" + offers + "} :h {" + times(40, `:o# :price -#; :seller :w .`) + "}",
			want: "price_group(price=xsd:integer seller)",
		},
		{name: "predicates in different graphs",
			data: ":g {" + times(40, `:o# :price # .`) + "} :h {" + times(40, `:o# :seller :w .`) + "}"},
		{
			name: "a union of graphs", data: ":g {" + offers + "}", union: true,
			queries: []string{`ASK { ?o :price ?p; :seller ?v }`},
			want:    "price(o=xsd:integer)", why: "is a union",
		},
		{
			name: "one graph of a union", data: ":g {" + offers + "}", union: true,
			queries: []string{`ASK { GRAPH ?g { ?o :price ?p; :seller ?v } }`},
			want:    "Offer(price=xsd:integer seller)",
		},
		{
			name: "a shared predicate does not join two kinds",
			data: times(40, `:o# a :A; :id #; :a :x; :b :x; :c :x . :r# a :B; :id #; :d :x; :e :x; :f :x .`),
			want: "A(id=xsd:integer a b c) B(d e f)",
		},
		{name: "prose", data: offers + times(40, `:o# :note `+prose+`; :code "#" .`),
			want: "Offer(code=xsd:string price=xsd:integer seller)"},
		{
			name: "prose that is read with others", data: offers + times(40, `:o# :note `+prose+`; :code "#" .`),
			queries: []string{`ASK { :o1 :note ?n; :price ?p }`},
			want:    "Offer(note=xsd:string price=xsd:integer seller)", why: "joins in q1",
		},
		{
			name: "text that is searched", data: offers + times(40, `:o# :code "#" .`),
			queries: []string{`ASK { :o1 :code ?c; :price ?p; :seller ?v }`,
				`ASK { ?o :code ?c FILTER CONTAINS(?c, "1") }`},
			want: "Offer(price=xsd:integer seller) code(o=xsd:string)",
			why:  "searched faster in a narrow table: :code",
		},
		{
			name: "text beside values that are sifted", data: offers + times(40, `:o# :code "#"; :note "#"; :days # .`),
			queries: []string{`SELECT * { ?o :code ?c; :note ?n; :price ?p; :seller ?v FILTER (?p > 3) }`},
			want:    "Offer(days=xsd:integer price=xsd:integer seller)[price seller s] Offer_2(code=xsd:string note=xsd:string)",
		},
		{
			name: "a join", data: offers,
			queries: []string{`SELECT (SUM(?p) AS ?t) { ?o :price ?p; :seller/:country ?c } GROUP BY ?c`},
			want:    "Offer(price=xsd:integer seller)[seller price s]", why: "finds rows by :seller",
		},
		{
			name: "indexes with one start are one", data: offers + times(40, `:o# :days # .`),
			queries: []string{`ASK { ?o :seller :v1; :price ?p }`, `ASK { ?o :seller :v2 OPTIONAL { ?o :days ?d } }`,
				`ASK { ?o :days ?d; :price ?p FILTER (?p > 3) }`},
			want: "Offer(days=xsd:integer price=xsd:integer seller)[seller price days s][price days s]",
			why:  "q1 and q2",
		},
		{
			name: "branches share no row", data: offers,
			queries: []string{`ASK { { ?o :price ?p } UNION { ?o :seller ?v } }`},
			want:    "price(o=xsd:integer)",
		},
		{name: "another endpoint's patterns", data: times(5, `:o# :price # .`),
			queries: []string{`ASK { SERVICE :s { ?o :price ?p } }`}},
		{
			name: "a misfit in a compared predicate", data: offers + `:x :price "ask" .`,
			queries: []string{`ASK { ?o :price ?p; :seller ?v FILTER (?p > 3) }`},
			want:    "price(o=xsd:integer)", why: "takes 1 object of another type",
		},
		{
			name: "a misfit in a predicate that is only returned", data: offers + `:x :price "ask" .`,
			queries: []string{`SELECT * { :o1 :price ?p; :seller ?v }`},
			want:    "Offer(price seller)", why: "no query computes with it",
		},
		{
			name: "variable predicates", data: manyPredicates,
			queries: []string{`DESCRIBE :x`, "ASK {" + times(130, "?s :p# 1 .") + "}"},
			want:    "Triples(p o)", why: "second copy",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			advice := advise(t, rdftest.Parse(t, rdf.TriG, prologue+c.data),
				advisor.Options{UnionDefaultGraph: c.union}, c.queries...)
			got := outline(advice.Logical)
			if c.data == manyPredicates {
				got = got[strings.LastIndex(got, ") ")+2:]
			}
			if got != c.want {
				t.Errorf("got  %s\nwant %s", got, c.want)
			}
			if !slices.ContainsFunc(advice.Reasons,
				func(r advisor.Reason) bool { return strings.Contains(r.Text, c.why) }) {
				t.Errorf("no reason says %q:\n%s", c.why, advice.File())
			}
		})
	}
}

func triple(subject int, predicate string, object int) rdf.Quad {
	return rdf.Quad{Subject: rdf.NewIRI(fmt.Sprint("http://e/s", subject)), Predicate: rdf.NewIRI(predicate),
		Object: rdf.NewIRI(fmt.Sprint("http://e/o", object))}
}

func TestAwkwardNamesGiveAValidFile(t *testing.T) {
	long := "http://e/" + strings.Repeat("x", 80)
	predicates := []string{
		"http://e/s", "http://e/g", "http://e/name", "http://f/name", "http://e/Name", "http://e/1", "http://e/",
		"urn:é", "http://e/null",
		long + "1", long + "2", "http://e/a\u2028b", "http://e/a\u0085b", "http://e/\ufffe", "http://e/a b", "relative",
		"http://e/a#b:c",
	}
	var quads []rdf.Quad
	for s := range 20 {
		for _, p := range predicates {
			quads = append(quads, triple(s, p, s))
		}
	}
	prefixes := map[string]string{"rdf": "http://e/", "a b": "http://e/", "f": "http://f/", "unused": "http://g/",
		"bad": "htt"}
	l := advise(t, quads, advisor.Options{Prefixes: prefixes}).Logical
	if columns := len(l.Relations[0].Attributes) - 1; columns != len(predicates)-2 ||
		fmt.Sprint(l.Prefixes) != "map[f:http://f/]" {
		t.Errorf("got %d columns and the prefixes %v", columns, l.Prefixes)
	}
}

func TestIrregularSubjectsGetNoWideTable(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	skewed := rand.NewZipf(random, 1.1, 8, 3000)
	var quads []rdf.Quad
	for s := range 3000 {
		for range 8 {
			quads = append(quads, triple(s, fmt.Sprint("http://e/p", skewed.Uint64()), 0))
		}
	}
	if got := outline(advise(t, quads, advisor.Options{}).Logical); got != "" {
		t.Errorf("got %s", got)
	}
}

func TestOnlyTheMostFrequentPredicatesGetTables(t *testing.T) {
	if testing.Short() {
		t.Skip("counts half a million quads")
	}
	var quads []rdf.Quad
	for o := range 1002 {
		q := triple(0, "", o)
		for p := range schema.DefaultMaxTables + 1 {
			if q.Predicate.Value = fmt.Sprint("http://e/p", p); o < 1000 || p < 3 {
				quads = append(quads, q)
			}
		}
	}
	advice := advise(t, quads, advisor.Options{})
	if got := advice.Logical.Relations[0].MinRows; got != 1001 || advice.Quads != int64(len(quads)) {
		t.Errorf("got min_rows %d and %d quads", got, advice.Quads)
	}
}

func TestWideTablesAreBounded(t *testing.T) {
	var quads []rdf.Quad
	for s := range 20 {
		for p := range 40 {
			quads = append(quads, triple(s, fmt.Sprint("http://e/p", p), s))
		}
	}
	relations := advise(t, quads, advisor.Options{}).Logical.Relations
	if len(relations) != 3 || len(relations[0].Patterns) != 32 || len(relations[1].Patterns) != 8 {
		t.Errorf("got %v", relations)
	}
}

func TestCancelledAdviceStops(t *testing.T) {
	census := advisor.NewCensus()
	defer census.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	added := census.Add(triple(1, "http://e/p", 1))
	if _, err := advisor.Advise(ctx, census, advisor.Options{Name: "advised"}); added != nil ||
		!errors.Is(err, context.Canceled) {
		t.Errorf("got %v and %v", added, err)
	}
}
