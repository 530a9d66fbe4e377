package datamap

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/physical"
)

func TestFailedFirstLoadLeavesNothing(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		ctx := t.Context()
		s, w, err := Create(ctx, db, "default", preset("vertical", 1))
		check(t, err)
		w.limits.batchQuads = 10
		check(t, w.Insert(ctx, series(95, "p", number)))
		check(t, w.Rollback())
		tx := must(db.BeginRead(ctx))
		if left := must(tx.Names(ctx, "rdf_")); len(left) > 0 {
			t.Errorf("the load left %v", left)
		}
		check(t, tx.Rollback())
		if _, err := At(db, "default").Read(ctx); !errors.Is(err, ErrNoStore) {
			t.Errorf("a new handle gave %v", err)
		}
		if _, err := s.Read(ctx); !errors.Is(err, ErrNoStore) {
			t.Errorf("Read gave %v", err)
		}
		createStore(t, db, "default", preset("triple", 1))
		if _, _, err := Create(ctx, db, "default", preset("triple", 1)); !errors.Is(err, ErrStoreExists) {
			t.Errorf("Create gave %v", err)
		}
	})
}

func TestRefusedTermsEndTheTransaction(t *testing.T) {
	a := iri("a")
	refused := map[string]rdf.Quad{
		"as a subject":      {Subject: number(1), Predicate: a, Object: a},
		"as a predicate":    {Subject: a, Predicate: rdf.NewBlank("b"), Object: a},
		"without an object": {Subject: a, Predicate: a},
		"name of a graph":   {Subject: a, Predicate: a, Object: a, Graph: number(1)},
		"UTF-8":             {Subject: a, Predicate: a, Object: rdf.NewString("\xff")},
		"holds a space":     {Subject: a, Predicate: a, Object: rdf.NewLiteral("1", "urn:a b")},
		"has a datatype":    {Subject: a, Predicate: a, Object: rdf.NewLiteral("1", "")},
		"has a language": {Subject: a, Predicate: a,
			Object: rdf.Term{Kind: rdf.Literal, Datatype: rdf.XSDString, Lang: "en"}},
		"label for a blank ": {Subject: rdf.NewBlank("a b"), Predicate: a, Object: a},
	}
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("vertical", 1))
		for cause, q := range refused {
			w := must(s.Write(t.Context()))
			if err := w.Insert(t.Context(), append(series(3, "p", number), q)); err == nil ||
				!strings.Contains(err.Error(), cause) {
				t.Errorf("want an error with %q, got %v", cause, err)
			}
			if w.Commit(t.Context()) == nil {
				t.Error("the writer committed after an error")
			}
			write(t, s, func(w *Writer) error { return w.Delete(t.Context(), []rdf.Quad{q}) })
		}
		checkHolds(t, s, nil)
	})
}

func TestCancelledLoadChangesNothing(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("vertical", 1))
		s.limits.batchQuads = 500
		ctx, cancel := context.WithCancel(t.Context())
		w := must(s.Write(ctx))
		check(t, w.Insert(ctx, series(2100, "p", number)))
		cancel()
		if err := w.Commit(ctx); !errors.Is(err, context.Canceled) {
			t.Errorf("Commit gave %v", err)
		}
		insert(t, s, series(1, "q", number))
		checkHolds(t, s, series(1, "q", number))
	})
}

func TestBlankNodesBelongToOneFile(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("triple", 1))
		file := []rdf.Quad{{Subject: rdf.NewBlank("x"), Predicate: iri("p"), Object: rdf.NewBlank("no label"),
			Graph: rdf.NewBlank("x")}}
		labels := bag[rdf.Term]{}
		for range 2 {
			write(t, s, func(w *Writer) error {
				labels[w.NewBlank()]++
				load := w.Load(t.Context())
				return errors.Join(load(file), load(file), w.Load(t.Context())(file))
			})
		}
		quads := exported(t, read(t, s))
		for q := range quads {
			labels[q.Subject]++
			if labels[q.Object]++; q.Graph != q.Subject || !rowcode.ValidLabel(q.Object.Value) {
				t.Errorf("the store has %v", q)
			}
		}
		if len(quads) != 4 || len(labels) != 10 {
			t.Errorf("%d quads have the labels %v", len(quads), labels)
		}
	})
}

func TestWritersTakeTurns(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		createStore(t, db, "default", preset("vertical", 5))
		quads := series(12, "p", number)
		failures := make([]error, len(quads))
		var group sync.WaitGroup
		for i := range quads {
			group.Go(func() {
				w := must(At(db, "default").Write(t.Context()))
				w.draft.AddPrefixes(map[string]string{fmt.Sprint("p", i): ex, "same": ex})
				failures[i] = errors.Join(w.Insert(t.Context(), []rdf.Quad{quads[i], quads[0]}), w.Commit(t.Context()))
			})
		}
		group.Wait()
		check(t, errors.Join(failures...))
		s := At(db, "default")
		checkHolds(t, s, quads)
		if p := physicalOf(t, s); p.Version != 13 || len(p.Prefixes) != 13 || p.Quads != 12 {
			t.Errorf("version %d has %d quads and the prefixes %v", p.Version, p.Quads, p.Prefixes)
		}
	})
}

func TestHandlesNoticeARecreatedStore(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		old := createStore(t, db, "default", preset("vertical", 1))
		insert(t, old, series(2, "p", number))
		tx := must(db.BeginWrite(t.Context(), "default"))
		check(t, errors.Join(At(db, "default").dropIn(t.Context(), tx), tx.Commit()))
		insert(t, createStore(t, db, "default", preset("triple", 1)), series(3, "q", number))
		checkHolds(t, old, series(3, "q", number))
	})
}

func TestNewerFormatIsRefused(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("triple", 1))
		must(db.SQL().Exec(fmt.Sprintf(`UPDATE rdf_default__layout SET body = '{"format": %d}' WHERE part = 'stamp'`,
			physical.StorageFormat+1)))
		if _, err := s.Write(t.Context()); err == nil || !strings.Contains(err.Error(), "upgrade relrdf") {
			t.Errorf("Write gave %v", err)
		}
	})
}

func TestLookupOfManyTerms(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("triple", 1))
		insert(t, s, series(700, "p", func(i int) rdf.Term { return number(2 * i) }))
		terms := []rdf.Term{{}, rdf.NewString("\xff\x00"), typed("00", "integer")}
		for i := range 1400 {
			terms = append(terms, number(i), number(i))
		}
		ids := must(read(t, s).Lookup(t.Context(), terms))
		for i, id := range ids {
			if stored := i >= 3 && (i-3)/2%2 == 0; stored != (id != 0) {
				t.Fatalf("%v has the id %d", terms[i], id)
			}
		}
		slices.Sort(ids)
		if distinct := len(slices.Compact(ids)); distinct != 701 {
			t.Errorf("there are %d different ids", distinct)
		}
	})
}

func TestDictionaryHoldsValues(t *testing.T) {
	eachDB(t, func(t *testing.T, db *dialect.DB) {
		s := createStore(t, db, "default", preset("triple", 1))
		insert(t, s, trig(`ex:a ex:p 12.50, "1970-01-01T01:00:01+01:00"^^xsd:dateTime, "INF"^^xsd:double, "x"@en .`))
		snapshot := read(t, s)
		rows := queryRows(t, snapshot,
			"SELECT kind, tag, dbl, instant FROM rdf_default__terms WHERE kind > 2 ORDER BY id", 4)
		if rows[0][2].Float() != 12.5 || !rows[0][3].Null || rows[1][3].Int != 1e6 || !rows[2][2].Null ||
			rows[3][1].Text != "en" {
			t.Errorf("the dictionary holds %v", rows)
		}
		if db.Dialect().ExactDecimals() {
			if rows := queryRows(t, snapshot, "SELECT num FROM rdf_default__terms WHERE num IS NOT NULL",
				1); rows[0][0].Text != "12.5" {
				t.Errorf("the exact values are %v", rows)
			}
		}
	})
}
