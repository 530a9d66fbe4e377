package tests

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

func (f fixture) begin(store *relrdf.Store, options relrdf.TxOptions) *relrdf.Tx {
	f.t.Helper()
	tx, err := store.Begin(f.t.Context(), options)
	f.check(err)
	f.t.Cleanup(func() { _ = tx.Rollback() })
	return tx
}

// changed returns a check of a change's counts.
func (f fixture) changed(inserted, deleted int64) func(relrdf.UpdateSummary, error) {
	return func(done relrdf.UpdateSummary, err error) {
		f.t.Helper()
		if f.check(err); done.Inserted != inserted || done.Deleted != deleted {
			f.t.Errorf("got %+v, want %d inserted and %d deleted", done, inserted, deleted)
		}
	}
}

// matches checks what Match and Count give for a pattern.
func (f fixture) matches(quads relrdf.Quads, p relrdf.Pattern, want string) {
	f.t.Helper()
	var got []rdf.Quad
	for quad, err := range quads.Match(f.t.Context(), p, relrdf.MatchOptions{}) {
		f.check(err)
		got = append(got, quad)
	}
	rdftest.AssertIsomorphic(f.t, got, trigQuads(f.t, want))
	if count, err := quads.Count(f.t.Context(), p, relrdf.MatchOptions{}); err != nil || count != int64(len(got)) {
		f.t.Errorf("counted %d of %d matches: %v", count, len(got), err)
	}
}

func numberedQuads(count int) func(func(rdf.Quad, error) bool) {
	return func(yield func(rdf.Quad, error) bool) {
		for i := range count {
			quad := rdf.Quad{Subject: exampleIRI(fmt.Sprint("n", i)), Predicate: exampleIRI("n"), Object: rdf.NewString("n")}
			if !yield(quad, nil) {
				return
			}
		}
	}
}

func TestQuadsAreAddedMatchedAndRemovedWithoutSPARQL(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		store, err := f.CreateStore(ctx, "s", relrdf.StoreOptions{UnionDefaultGraph: true})
		f.check(err)
		const data = `:a :p 1, "x"@en, _:b1 . _:b1 :q :a . :g { :a :p 1, 2 } :h { :a :p 1 . :b :p 3 }`
		quads, a, g := store.Quads(), exampleIRI("a"), exampleIRI("g")
		f.changed(8, 0)(quads.Add(ctx, trigQuads(t, data)...))
		f.changed(0, 0)(quads.Add(ctx, trigQuads(t, data)...))
		f.matches(quads, relrdf.Pattern{}, data)
		f.matches(quads, relrdf.Pattern{Subject: rdf.NewBlank("b1")}, "[] :q :a .")
		f.matches(quads, relrdf.Pattern{Subject: a, Graphs: []rdf.Term{{}}}, `:a :p 1, "x"@en, [] .`)
		f.matches(quads, relrdf.Pattern{Graphs: []rdf.Term{g, g, exampleIRI("none")}}, ":g { :a :p 1, 2 }")
		f.matches(store.Restricted([]string{g.Value}).Quads(), relrdf.Pattern{Subject: a}, ":g { :a :p 1, 2 }")

		// The store must not give out a label that it was given.
		f.changed(1, 0)(store.Update(ctx, fixturePrefix+"INSERT DATA { [] :q :a }", relrdf.UpdateOptions{}))
		f.changed(0, 2)(quads.Remove(ctx, trigQuads(t, `_:b1 :q :a . :a :p 1, 2, 9 .`)...))
		one := relrdf.Pattern{Subject: a, Predicate: exampleIRI("p"), Object: rdf.NewLiteral("1", rdf.XSDInteger)}
		f.changed(1, 6)(quads.Change(ctx, relrdf.Change{
			RemoveMatching: relrdf.Listed(one, relrdf.Pattern{Subject: a, Graphs: []rdf.Term{{}}},
				relrdf.Pattern{Graphs: []rdf.Term{exampleIRI("h")}}),
			Remove: quads.Match(ctx, relrdf.Pattern{Object: a}, relrdf.MatchOptions{}),
			Add:    relrdf.Listed(trigQuads(t, ":a :p 1 .")...),
		}))
		f.holds("s", trigQuads(t, ":a :p 1 . :g { :a :p 2 }"))
	})
}

func TestAFaultyChangeOfQuadsChangesNothing(t *testing.T) {
	f, ctx := newFixture(t, testenv.SQLite(t)), t.Context()
	f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 1 ."))
	store, a, text := f.store("s"), exampleIRI("a"), rdf.NewString("text")
	all := relrdf.Listed(relrdf.Pattern{})
	for want, quad := range map[string]rdf.Quad{
		"quad 2 to add: it needs a subject": {Predicate: a, Object: a},
		"a literal cannot be a subject":     {Subject: text, Predicate: a, Object: a},
		"cannot be a predicate":             {Subject: a, Predicate: rdf.NewBlank("b"), Object: a},
		"is not absolute":                   {Subject: a, Predicate: a, Object: a, Graph: rdf.NewIRI("g")},
	} {
		add := relrdf.Listed(rdf.Quad{Subject: a, Predicate: a, Object: a}, quad)
		_, err := store.Quads().Change(ctx, relrdf.Change{RemoveMatching: all, Add: add})
		f.refused(err, want)
	}
	broken := errors.New("the source broke")
	_, err := store.Quads().Change(ctx, relrdf.Change{RemoveMatching: all,
		Add: func(yield func(rdf.Quad, error) bool) { yield(rdf.Quad{}, broken) }})
	f.refused(err, broken.Error())
	if _, err := store.Quads().Change(ctx, relrdf.Change{Add: numberedQuads(30_000), Temp: 1000}); !errors.Is(err, relrdf.ErrLimit) {
		t.Errorf("past the limit on temporary files: %v", err)
	}
	restricted := store.Restricted([]string{relrdf.DefaultGraph})
	_, refusal := restricted.Begin(ctx, relrdf.TxOptions{})
	if _, err := restricted.Quads().Change(ctx, relrdf.Change{RemoveMatching: all}); !errors.Is(err, relrdf.ErrForbidden) ||
		!errors.Is(refusal, relrdf.ErrForbidden) {
		t.Errorf("a restricted handle got %v and %v", err, refusal)
	}
	f.holds("s", trigQuads(t, ":a :p 1 ."))
	f.changed(30_000, 1)(store.Quads().Change(ctx, relrdf.Change{RemoveMatching: all, Add: numberedQuads(30_000)}))
}

func TestATransactionSeesItsOwnWritesAndHidesThem(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 1 ."))
		store := f.store("s")
		const all = "SELECT ?o { ?s ?p ?o }"
		for _, commit := range []bool{false, true} {
			tx := f.begin(store, relrdf.TxOptions{User: "ann"})
			f.changed(2, 0)(tx.Quads().Add(ctx, trigQuads(t, ":a :new 2, 3 .")...))
			early, err := tx.Query(ctx, all, relrdf.QueryOptions{})
			f.changed(3, 3)(tx.Update(ctx, "DELETE { ?s ?p ?o } INSERT { ?s ?p ?n } WHERE { ?s ?p ?o BIND (?o * $k AS ?n) }",
				relrdf.UpdateOptions{Bindings: bound(t, "k", "10")}))

			// None of these ends the transaction.
			_, badQuery := tx.Query(ctx, "SELECT", relrdf.QueryOptions{})
			_, badUpdate := tx.Update(ctx, "CLEAR ALL ; INSERT", relrdf.UpdateOptions{})
			_, badQuad := tx.Quads().Add(ctx, rdf.Quad{})
			for _, err := range []error{badQuery, badUpdate, badQuad} {
				if !errors.Is(err, relrdf.ErrInvalid) || errors.Is(err, relrdf.ErrTxDone) {
					t.Errorf("a faulty statement gave %v", err)
				}
			}
			// On the servers, Go computes this filter and then stops the statement early.
			digits := "{ 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 }"
			stopsEarly := fmt.Sprintf(`SELECT ?k { ?s ?p ?o VALUES ?a %s VALUES ?b %[1]s VALUES ?c %[1]s
				FILTER (ENCODE_FOR_URI(CONCAT(STR(?s), STR(?a), STR(?b), STR(?c))) != STR(?k)) } LIMIT 1`, digits)
			if got := brief(tx.Query(ctx, stopsEarly, relrdf.QueryOptions{Bindings: bound(t, "k", "1")})); got != "1" {
				t.Errorf("got %s", got)
			}

			f.changed(0, 1)(tx.Quads().Remove(ctx, trigQuads(t, ":a :new 20 .")...))
			f.matches(tx.Quads(), relrdf.Pattern{}, ":a :p 10 ; :new 30 .")
			if got := brief(store.Query(ctx, all, relrdf.QueryOptions{})); got != "1" {
				t.Errorf("before the commit, others see %s", got)
			}
			if commit {
				f.check(tx.Commit(ctx))
			}
			f.check(tx.Rollback())
			if got := brief(early, err); got != "1; 2; 3" {
				t.Errorf("the result from before the update has %s", got)
			}
			if _, err := tx.Query(ctx, all, relrdf.QueryOptions{}); !errors.Is(err, relrdf.ErrTxDone) ||
				!errors.Is(tx.Commit(ctx), relrdf.ErrTxDone) {
				t.Errorf("after the end: %v", err)
			}
		}
		f.holds("s", trigQuads(t, ":a :p 10 ; :new 30 ."))
		if log, err := store.Updates(ctx, 10); err != nil || len(log) != 1 || log[0].User != "ann" {
			t.Errorf("the log has %+v, %v", log, err)
		}
		if faults, err := f.Check(ctx, "s"); err != nil || len(faults) > 0 {
			t.Errorf("check: %v, %v", faults, err)
		}
	})
}

func TestATransactionThatEndsUncommittedFreesTheStore(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 0 ."))
		store, want := f.store("s"), ":a :p 0 ."
		for i, reason := range []string{"without use", "context canceled", "statements failed"} {
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			options := relrdf.TxOptions{IdleTimeout: time.Hour}
			if i == 0 {
				options.IdleTimeout = 100 * time.Millisecond
			}
			tx, err := store.Begin(ctx, options)
			f.check(err)
			_, _ = tx.Quads().Add(ctx, trigQuads(t, ":a :p :lost .")...) // On a slow machine it is idle already.
			switch i {
			case 1:
				cancel()
			case 2:
				_, err := tx.Update(ctx, "CLEAR DEFAULT ; DROP GRAPH <urn:none>", relrdf.UpdateOptions{})
				if !errors.Is(err, relrdf.ErrTxDone) || !errors.Is(err, relrdf.ErrInvalid) {
					t.Errorf("the failed update gave %v", err)
				}
			}
			kept := fmt.Sprintf(" :a :p %d .", i+1)
			f.changed(1, 0)(store.Quads().Add(t.Context(), trigQuads(t, kept)...)) // This waits for the lock.
			err = tx.Commit(t.Context())
			if f.refused(err, reason); !errors.Is(err, relrdf.ErrTxDone) {
				t.Errorf("%v is not ErrTxDone", err)
			}
			want += kept
		}
		f.holds("s", trigQuads(t, want))
	})
}

func TestRollingBackStopsARunningStatement(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		if f.onBabelfish() {
			t.Skip("Babelfish reads no request to cancel while a statement runs")
		}
		ctx := t.Context()
		store, err := f.CreateStore(ctx, "s", relrdf.StoreOptions{})
		f.check(err)
		tx := f.begin(store, relrdf.TxOptions{})
		f.changed(300, 0)(tx.Quads().Change(ctx, relrdf.Change{Add: numberedQuads(300)}))
		time.AfterFunc(100*time.Millisecond, func() { _ = tx.Rollback() })
		const endless = `ASK { ?a ?p ?o . ?b ?p ?o . ?c ?p ?o . ?d ?p ?o . ?e ?p ?o
			FILTER (CONCAT(STR(?a), STR(?b), STR(?c), STR(?d), STR(?e)) = "") }`
		if _, err := tx.Query(ctx, endless, relrdf.QueryOptions{}); !errors.Is(err, relrdf.ErrTxDone) {
			t.Errorf("the query gave %v", err)
		}
		f.changed(1, 0)(store.Quads().Add(ctx, trigQuads(t, ":a :p 1 .")...))
		f.holds("s", trigQuads(t, ":a :p 1 ."))
	})
}

func TestAFollowerGetsWhatTransactionsCommit(t *testing.T) {
	f, ctx := newFixture(t, testenv.SQLite(t)), t.Context()
	leader := f.logging("leader", relrdf.StoreOptions{})
	f.changed(3, 0)(leader.Quads().Add(ctx, trigQuads(t, ":a :p 1, _:x . :g { :a :p 1 }")...))
	for i, commit := range []bool{true, false} {
		tx := f.begin(leader, relrdf.TxOptions{})
		f.changed(2, 0)(tx.Quads().Add(ctx, trigQuads(t, fmt.Sprintf(":b :p 1 . _:x :q %d .", i))...))
		one := relrdf.Pattern{Object: rdf.NewLiteral("1", rdf.XSDInteger)}
		_, err := tx.Quads().Change(ctx, relrdf.Change{RemoveMatching: relrdf.Listed(one, relrdf.Pattern{
			Graphs: []rdf.Term{exampleIRI("g")},
		})})
		if f.check(err); commit {
			f.check(tx.Commit(ctx))
		}
		f.check(tx.Rollback())
	}
	f.patched("follower", f.changes(leader, ""))
	f.holds("follower", trigQuads(t, ":a :p _:x . _:x :q 0 ."))
}

func TestTransactionsLoseNoUpdate(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		f.load("s", relrdf.LoadOptions{}, trigInput(`:a :count "" .`))
		const writers = 6
		store := f.store("s")
		increment := func() error {
			tx, err := store.Begin(ctx, relrdf.TxOptions{})
			if err != nil {
				return err
			}
			defer func() { _ = tx.Rollback() }()
			for old, err := range tx.Quads().Match(ctx, relrdf.Pattern{}, relrdf.MatchOptions{}) {
				next := old
				if next.Object.Value += "i"; err == nil {
					_, err = tx.Quads().Change(ctx, relrdf.Change{Remove: relrdf.Listed(old), Add: relrdf.Listed(next)})
				}
				if err != nil {
					return err
				}
			}
			return tx.Commit(ctx)
		}
		var all sync.WaitGroup
		failures := make([]error, writers)
		for i := range failures {
			all.Go(func() { failures[i] = increment() })
		}
		all.Wait()
		f.check(errors.Join(failures...))
		f.holds("s", trigQuads(t, `:a :count "`+strings.Repeat("i", writers)+`" .`))
	})
}

func TestASourceThatWaitsForItsOwnTransactionIsFreed(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Second)
	defer cancel()
	f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 0 ."))
	store := f.store("s")
	tx := f.begin(store, relrdf.TxOptions{IdleTimeout: 200 * time.Millisecond})
	_, err := tx.Quads().Change(ctx, relrdf.Change{Add: func(yield func(rdf.Quad, error) bool) {
		_, err := store.Quads().Add(ctx, trigQuads(t, ":a :p 1 .")...)
		yield(trigQuads(t, ":a :p :lost .")[0], err)
	}})
	f.refused(err, "without use")
	f.holds("s", trigQuads(t, ":a :p 0, 1 ."))
}

func TestAChangeReplacesGraphsByTheirDifference(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		store := f.logging("s", relrdf.StoreOptions{TrackSources: true})
		loaded := f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 1, [ :q 2 ] . :g { :a :p 3 } _:h { :a :p 4 }"))
		f.changed(1, 0)(store.Quads().Add(ctx, trigQuads(t, ":a :p 1, 5 .")...))
		const next = ":a :p 1, 5, 6, [ :q 2 ] ."
		tx := f.begin(store, relrdf.TxOptions{})
		change := relrdf.Change{Add: relrdf.Listed(trigQuads(t, next)...), Replace: &relrdf.Replacement{NewBlanks: true}}
		f.changed(1, 2)(tx.Quads().Change(ctx, change))
		f.check(tx.Commit(ctx))
		before := f.changes(store, "")
		f.changed(0, 0)(store.Quads().Change(ctx, change))
		if after := f.changes(store, ""); after != before {
			t.Errorf("the same quads changed the log from\n%s\nto\n%s", before, after)
		}
		_, err := store.Unload(ctx, loaded.ID) // The change is now the source of what it kept.
		f.check(err)
		f.holds("s", trigQuads(t, next))
		f.patched("follower", before)
		f.holds("follower", trigQuads(t, next))
		f.checksOut("s")
	})
}
