package tests

import (
	"fmt"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/datamap"
)

func TestUpdateLogKeepsTheLatest(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx := t.Context()
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 1 ."))
		// One transaction fills the log, which is far quicker than a thousand.
		writer, err := datamap.At(f.plainSQL(), "s").Write(ctx)
		f.check(err)
		store := f.store("s")
		for range 1000 {
			f.check(writer.RecordUpdate(ctx, "earlier", store.Info().Created))
		}
		f.check(writer.Commit(ctx))

		f.check(errorOf(store.Update(ctx, fixturePrefix+"DELETE DATA { :a :p 1 }; INSERT DATA { :a :p 2, 3 }",
			relrdf.UpdateOptions{User: "o'x"})))
		f.isKind(errorOf(store.Update(ctx, fixturePrefix+"CLEAR ALL; DROP GRAPH :absent", relrdf.UpdateOptions{})),
			relrdf.ErrInvalid)
		f.check(errorOf(store.Compact(ctx)))
		log, err := store.Updates(ctx, 2000)
		f.check(err)
		if got := fmt.Sprintln(len(log), log[0].ID, log[0].User, log[0].Inserted, log[0].Deleted,
			log[len(log)-1].ID); got != "1000 1001 o'x 2 1 2\n" {
			t.Errorf("got %s", got)
		}
		if log, err := store.Updates(ctx, 3); err != nil || len(log) != 3 {
			t.Errorf("got %v, %v", log, err)
		}
		f.checksOut("s")

		tx, err := f.plainSQL().BeginWrite(ctx, "s")
		f.check(err)
		f.check(errorOf(tx.Exec(ctx, "DELETE FROM rdf_s__updates WHERE id = 7")))
		f.check(tx.Commit())
		if faults, err := f.Check(ctx, "s"); err != nil || len(faults) != 1 || faults[0].Table != "rdf_s__updates" {
			t.Errorf("got %v, %v", faults, err)
		}
		f.check(f.DropStore(ctx, "s"))
		if left := f.sqlNames("rdf_s_"); left > 0 {
			t.Errorf("%d names are left", left)
		}
	})
}

func TestSmallUpdatesLeaveTheView(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx, digests := t.Context(), map[int64]bool{}
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :p 1 ; :q :b . :g { :a :p 1 ; :q :b }"))
		data := datamap.At(f.plainSQL(), "s")
		for _, text := range []string{"INSERT DATA { :a :p 2 }", "CLEAR ALL", `INSERT DATA { :a :p "odd"@en }`,
			"INSERT DATA { :a :q :c }"} {
			f.check(errorOf(f.store("s").Update(ctx, fixturePrefix+text, relrdf.UpdateOptions{})))
			snapshot, err := data.Read(ctx)
			f.check(err)
			digests[snapshot.Schema().ViewDigest] = true
			f.check(snapshot.Close())
		}
		if len(digests) != 1 {
			t.Errorf("the view had %d definitions", len(digests))
		}
	})
}
