package tests

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/generate"
	"github.com/relrdf/relrdf/internal/tuning"
)

// planSibling leaves a plan in the store's cache that was made for other constants, and that the query may share.
func planSibling(ctx context.Context, store *relrdf.Store, text string, options relrdf.QueryOptions) {
	if sibling, ok := generate.Sibling(text); ok {
		_, _ = store.Explain(ctx, sibling, options) // The sibling need not be a valid query.
	}
}

// Each layout has a way to make one IRI matter to the choice of tables.
var layoutsForSharing = map[string]string{
	"vertical": `name: "%pre%", patterns: ["?s ?p ?o"], min_rows: 3, attributes: [$S, {name: o, position: obj, type: auto}]`,
	"named":    `name: first, patterns: ["<http://e/i1> ?p ?o", "?s ?p <http://e/i2>"], attributes: [$S, $P, $O]`,
	"objects":  `name: "to_%obj%", patterns: ["?s <http://e/next> ?o"], min_rows: 2, attributes: [$S]`,
	"subjects": `name: "of_%sub%", patterns: ["?s ?p ?o"], min_rows: 6, attributes: [$P, $O]`,
	"loops":    `name: loops, patterns: ["?x ?x ?o"], attributes: [$S, $P, $O]`,
	"texts":    `name: links, patterns: ["?s <http://e/next> ?o"], attributes: [$S, {name: o, position: obj, type: "xsd:anyURI"}]`,
}

func TestQueriesOfOneShapeKeepTheirOwnAnswers(t *testing.T) {
	data := `:next :next :i0 . :i0 :next :i0, :i3 . :i1 :size 2.5, "x" . :i4 :size 3e0 . :g { :i0 :next :i5 }`
	for i := range 6 {
		data += fmt.Sprintf(` :i%d :next :i%d ; :size %d ; :price %d.25 ; :at "2024-01-0%dT00:00:00Z"^^<http://www.w3.org/2001/XMLSchema#dateTime> .`, i, i+1, i*7, i, i+1)
	}
	iris := []string{":i0", ":i1", ":i2", ":i3", ":i5", ":next", ":absent"}
	bounds := []string{"3", "8", "-1", "21", "2.5", "1.3", "2.25", "2.250", "3e0", "123456789012345678901", `"x"`,
		`"2024-01-02T00:00:00Z"^^xsd:dateTime`, `"2024-01-05T00:00:00Z"^^xsd:dateTime`,
		`"2024-01-03T00:00:00"^^xsd:dateTime`, `"2024-01-05T00:00:00"^^xsd:dateTime`}
	var queries []string
	for i, a := range iris {
		for _, b := range []string{a, iris[(i+1)%len(iris)]} {
			for _, shape := range []string{
				"SELECT * { { $A ?p ?o } UNION { ?s ?q $B } }",
				"SELECT * { $A :next ?o }",
				"SELECT * { $A :size ?n OPTIONAL { $B :next ?o } }",
				"SELECT * { ?s :next $A FILTER NOT EXISTS { ?s :next $B } }",
				"SELECT * { $A :next+ ?o . ?o :next* $B }",
				"SELECT * { $A :next+ $B BIND ($A AS ?a) }",
				"CONSTRUCT WHERE { $A :next ?o . ?s :next $B }",
			} {
				queries = append(queries, strings.NewReplacer("$A", a, "$B", b).Replace(shape))
			}
		}
	}
	for _, bound := range bounds {
		queries = append(queries, "SELECT * { ?s ?p ?v FILTER (?v < "+bound+") }",
			"SELECT * { ?s :price ?v OPTIONAL { ?s :size ?n FILTER ("+bound+" <= ?n || ?v > 4) } }")
	}
	for _, literal := range append(bounds, `"y"`, `"x "`, `"x"@en`, `"y"@en`, `"x"@de`, `"a\u0000"`, `"b\u0000"`, "7", "07",
		"14", `"2024-01-01"^^xsd:date`, `"2024-01-02+01:00"^^xsd:date`, `"2024-01-02"^^xsd:date`) {
		queries = append(queries, strings.ReplaceAll(
			"SELECT * { { ?a :size $L } UNION { ?b :price $L } UNION { ?c :at $L } UNION { ?d :name $L } }", "$L", literal))
	}
	data += ` :i0 :name "x", "y"@en, "b\u0000" . :i1 :name "x ", "x"@de . :i2 :name "y", "x"@en . :i3 :size 07 .
		:i0 :at "2024-01-02+01:00"^^<http://www.w3.org/2001/XMLSchema#date> .`
	eachFixture(t, func(t *testing.T, f fixture) {
		columns := strings.NewReplacer("$S", "{name: s, position: sub}", "$P", "{name: p, position: pre}", "$O",
			"{name: o, position: obj}")
		for name, relation := range layoutsForSharing {
			layout := f.schema(relrdf.ParseSchema(name,
				[]byte("name: "+name+"\nrelations: [{"+columns.Replace(relation)+"}]")))
			f.load(name, relrdf.LoadOptions{Schema: layout}, trigInput(data))
			store := f.store(name)
			answer := func(query string, plain bool) []string {
				query = fixturePrefix + "PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> " + query
				result, err := store.Query(tuning.WithPlain(t.Context(), plain), query, relrdf.QueryOptions{})
				f.check(err)
				var text strings.Builder
				f.check(result.Write(&text,
					map[relrdf.Form]string{relrdf.Select: "tsv", relrdf.Construct: "nt"}[result.Form()]))
				return slices.Sorted(strings.Lines(text.String()))
			}
			for _, query := range queries {
				if got, want := answer(query, false), answer(query, true); !slices.Equal(got, want) {
					t.Errorf("%s: %s gives %q, want %q", name, query, got, want)
				}
			}
		}
	})
}
