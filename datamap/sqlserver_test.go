package datamap

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/datamap/sqlview"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/testkit/tsqlcheck"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
)

// rehearseForSQLServer lays quads out for SQL Server, without one.
func rehearseForSQLServer(t *testing.T, logical *schema.Logical, quads []rdf.Quad) *physical.Schema {
	w := must(Rehearse(t.Context(), openDB(t, testenv.SQLite(t)), must(backends.ByName("sqlserver")), "s", logical))
	defer func() { _ = w.Rollback() }()
	w.SetSQLViews(true)
	w.views.close() // The survey works from the new quads, and so runs no T-SQL.
	check(t, w.Insert(t.Context(), quads))
	must(w.Flush(t.Context()))
	check(t, w.views.extend(t.Context()))
	return w.draft.Schema
}

func TestTablesAndViewsAreValidTSQL(t *testing.T) {
	for i, s := range testSchemas() {
		g := generator{rand.New(rand.NewPCG(1, uint64(i))), 0.3}
		quads := append(g.records(), series(20, "p", func(int) rdf.Term { return rdf.NewString("é\\\n") })...)
		for range 600 {
			quads = append(quads, g.quad())
		}
		p := rehearseForSQLServer(t, s.logical, quads)
		var batches []string
		for _, view := range must(sqlview.Define(p, false)) {
			batches = append(batches, p.Dialect.ReplaceView(view.Name, view.Query)...)
		}
		for _, table := range rowcode.DefinedTables(p) {
			batch := p.Dialect.CreateTable(table.Table)
			for _, index := range table.Indexes {
				batch += ";\n" + p.Dialect.CreateIndex(index)
			}
			batches = append(batches, batch)
		}
		for _, batch := range batches {
			if err := tsqlcheck.Check(batch, 0); err != nil {
				t.Errorf("%s: %v\n%.2000s", s.name, err, batch)
			}
		}
	}
}

// A default database takes the first three of these pairs for one name each.
func TestNamesOnSQLServerDifferInASCII(t *testing.T) {
	var quads []rdf.Quad
	for _, local := range []string{"maß", "mass", "あ", "ア", "ａ", "a", "é", "e"} {
		quads = append(quads, series(1, local, number)...)
	}
	names := map[string]bool{}
	for _, table := range rehearseForSQLServer(t, preset("vertical", 1), quads).Tables {
		if names[strings.ToLower(table.Name)] = true; strings.ContainsFunc(table.Name,
			func(r rune) bool { return r > unicode.MaxASCII }) {
			t.Errorf("a table is named %s", table.Name)
		}
	}
	if len(names) != len(quads) || !names["rdf_s_e_2"] || !names["rdf_s_u3042"] {
		t.Errorf("the tables are %v", names)
	}
}

func TestTrailingSpacesAndCaseMakeOtherTerms(t *testing.T) {
	const s, text = "{name: s, position: sub}", "{name: o, position: obj, type: 'xsd:string'}"
	layouts := map[string]*schema.Logical{
		"ids": preset("triple", 1),
		// The relations overlap, so the view must drop repeated rows.
		"text": relations("- {name: A, patterns: ['ex:a ?p ?o'], attributes: [{name: p, position: pre}, " + text +
			"]}\n" +
			"- {name: B, patterns: ['?s ex:p ?o'], attributes: [" + s + ", " + text + "]}"),
		"fixed": relations("- {name: 'O%obj%', patterns: ['?s ex:p ?o'], min_rows: 1, attributes: [" + s + "]}"),
	}
	var quads []rdf.Quad
	for _, object := range []string{"a ", "", "a", "a  ", " ", "A", "é\\\nb"} {
		quads = append(quads, rdf.Quad{Subject: iri("a"), Predicate: iri("p"), Object: rdf.NewString(object)})
	}
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		for name, logical := range layouts {
			store := createStore(t, db, name, logical)
			insert(t, store, quads[:2])
			if got := insert(t, store, quads); got.Duplicate != 2 {
				t.Errorf("%s: the summary is %+v", name, got)
			}
			snapshot := read(t, store)
			checkView(t, snapshot, quads)
			check(t, snapshot.Close())
			write(t, store, func(w *Writer) error { return w.Delete(t.Context(), quads[:2]) })
			checkHolds(t, store, quads[2:])
		}
	})
}

func TestDeletingMoreValuesThanAStatementHasParameters(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("vertical", 1))
		quads := slices.Concat(
			series(1100, "text", func(i int) rdf.Term { return rdf.NewString(fmt.Sprint("é", i)) }),
			series(600, "double", func(i int) rdf.Term { return typed(fmt.Sprint(1/float64(i+3)), "double") }))
		insert(t, s, quads)
		write(t, s, func(w *Writer) error { return w.Delete(t.Context(), quads[1:]) })
		checkHolds(t, s, quads[:1])
	})
}
