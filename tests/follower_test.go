package tests

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

var followerSeeds = flag.Int("follower-seeds", 1, "the random histories of a leader on each backend")

// randomWriter changes a leader in every way that there is.
type randomWriter struct {
	*rand.Rand
	// loads are those that have not been taken back.
	loads []int64
}

func (r *randomWriter) pick(choices ...string) string { return choices[r.IntN(len(choices))] }

func (r *randomWriter) triples(blanks bool) string {
	var text strings.Builder
	for range 1 + r.IntN(12) {
		subject := r.pick(":a", ":b", ":c")
		object := r.pick(":a", ":b", "1", "01", "2.50", `"x "`, `"\u0000\u0001\n'\\"`, `"😀"@en`, `""`, `"y"^^:t`,
			`"2020-01-01T00:00:00+01:00"^^<http://www.w3.org/2001/XMLSchema#dateTime>`)
		if blanks {
			subject, object = r.pick(subject, subject, "_:x"), r.pick(object, object, "_:x", "[]")
		}
		fmt.Fprintf(&text, "%s %s %s . ", subject, r.pick(":p", ":q", "a"), object)
	}
	return text.String()
}

func (r *randomWriter) quads(blanks bool) string {
	return fmt.Sprintf(r.pick("%s", "GRAPH :g { %s }", "GRAPH :h { %s }"), r.triples(blanks))
}

func (r *randomWriter) update() string {
	graph := func() string { return r.pick("DEFAULT", "GRAPH :g", "GRAPH :h") }
	switch r.IntN(10) {
	case 0, 1:
		return "DELETE DATA { " + r.quads(false) + " }"
	case 2:
		return "DELETE { ?s :p ?o } INSERT { GRAPH :g { ?s :q ?o } ?s :p [] } WHERE { ?s :p ?o }"
	case 3:
		return r.pick("CLEAR", "DROP") + " SILENT " + r.pick(graph(), graph(), "NAMED", "ALL")
	case 4:
		return r.pick("COPY", "MOVE", "ADD") + " SILENT " + graph() + " TO " + graph()
	case 5:
		return "CREATE SILENT GRAPH " + r.pick(":g", ":empty")
	}
	return "INSERT DATA { " + strings.ReplaceAll(r.quads(true), "_:x", "[]") + " }"
}

// step makes the write of some kind, from 0 to writeKinds.
func (r *randomWriter) step(f fixture, kind int) {
	ctx, leader := f.t.Context(), f.store("leader")
	var err error
	switch kind {
	case 0:
		prefix := fmt.Sprintf("PREFIX p%d: <urn:p:> ", r.IntN(3))
		r.loads = append(r.loads, f.load("leader", relrdf.LoadOptions{}, trigInput(prefix+r.quads(true))).ID)
	case 1:
		f.load("leader", relrdf.LoadOptions{Graph: "http://e/g", Replace: true}, trigInput(r.triples(true)))
	case 2:
		if len(r.loads) > 0 {
			_, err = leader.Unload(ctx, r.loads[0])
			r.loads = r.loads[1:]
		}
	case 3:
		_, err = leader.Compact(ctx)
	case 4:
		schema := f.schema(f.Schema(ctx, r.pick("triple", "vertical", "hybrid", "clustered")))
		_, err = leader.Relayout(ctx, relrdf.RelayoutOptions{Schema: schema})
	case 5:
		backend := "away"
		if leader.Info().Backend == backend {
			backend = f.home()
		}
		_, err = leader.Relayout(ctx, relrdf.RelayoutOptions{Backend: &backend})
	case 6:
		if _, err := leader.Update(ctx, fixturePrefix+r.update()+"; DROP GRAPH :none", relrdf.UpdateOptions{}); err == nil {
			f.t.Fatal("an update that should fail has not")
		}
	case 7:
		tx, err := leader.Begin(ctx, relrdf.TxOptions{})
		f.check(err)
		for range 3 {
			_, err = tx.Update(ctx, fixturePrefix+r.update(), relrdf.UpdateOptions{})
			f.check(err)
		}
		f.check(tx.Commit(ctx))
	default:
		f.write(leader, r.update()+"; "+r.update())
	}
	f.check(err)
}

const writeKinds = 14

func TestFollowerEqualsItsLeader(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		for seed := range *followerSeeds {
			t.Run(fmt.Sprint(seed), func(t *testing.T) { followRandomWrites(t, backend, uint64(seed)) })
		}
	})
}

// followRandomWrites has a follower on the backend that keeps up, and one of that follower which comes now and then.
func followRandomWrites(t *testing.T, backend testenv.Backend, seed uint64) {
	f, late := newFixture(t, backend.NewURL(t)), newFixture(t, testenv.SQLite(t))
	r := &randomWriter{Rand: rand.New(rand.NewPCG(seed, 1))}
	f.check(f.CreateBackend(t.Context(), "away", testenv.SQLite(t)))
	f.load("leader", relrdf.LoadOptions{TrackSources: true}, trigInput(r.quads(true)))
	f.check(f.store("leader").KeepChanges(t.Context(), time.Hour))
	f.logging("follower", relrdf.StoreOptions{})
	late.logging("late", relrdf.StoreOptions{})
	for i, kind := range slices.Concat(r.Perm(writeKinds), r.Perm(writeKinds)) {
		if r.step(f, kind); i%7 == 6 {
			f.check(f.Close())
			f = newFixture(t, f.url)
		}
		leader, follower := f.store("leader"), f.store("follower")
		if r.IntN(3) > 0 || i == 2*writeKinds-1 {
			patch := f.changes(leader, f.changeLog(follower).Follows)
			if summary := f.patched("follower", patch); len(summary.Warnings) > 0 || summary.Skipped > 0 {
				t.Fatalf("after write %d: %+v", i, summary)
			}
			f.sameContents(follower, leader)
		}
		if i%writeKinds == writeKinds-1 {
			late.patched("late", f.changes(follower, ""))
			f.sameContents(late.store("late"), follower)
		}
	}
	if got, want := late.describe("late").Prefixes, f.describe("leader").Prefixes; !maps.Equal(got, want) {
		t.Errorf("the prefixes are %v, want %v", got, want)
	}
	if faults, err := f.Check(t.Context(), "leader"); len(faults) > 0 || err != nil {
		t.Errorf("the leader has the faults %v, %v", faults, err)
	}
}

func TestBulkLoadMakesFollowersStartAgain(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader := f.logging("leader", relrdf.StoreOptions{})
	f.write(leader, "INSERT DATA { :old :p 1 . GRAPH :g { :old :p 1 } }")
	f.patched("follower", f.changes(leader, ""))
	f.write(leader, "DROP ALL")
	var bulk strings.Builder
	for i := range 100_001 {
		fmt.Fprintf(&bulk, ":s%d :p :o%d .\n", i/400, i%400)
	}
	f.load("leader", relrdf.LoadOptions{}, trigInput(bulk.String()))
	mark := f.changeLog(leader).ID
	f.write(leader, "DELETE DATA { :s0 :p :o0 }")
	if got := rowsOf(f.changes(leader, mark)); got != "TX; D <s0> <p> <o0>; TC; " {
		t.Errorf("after the load: %s", got)
	}
	f.write(leader, "CLEAR DEFAULT; INSERT DATA { :new :p :o }; CREATE GRAPH :e")
	f.write(leader, "INSERT DATA { :newer :p :o }")
	patch := f.changes(leader, f.changeLog(f.store("follower")).Follows)
	if got := rowsOf(patch); !strings.HasPrefix(got, `H reset "true"; H graph-created <e>; TX; `) || len(got) > 200 {
		t.Errorf("across the load: %.300s", got)
	}
	f.patched("follower", patch)
	f.sameContents(f.store("follower"), leader)
}

func TestLeaderRestoredFromACopyIsNoticed(t *testing.T) {
	f, copied := newFixture(t, testenv.SQLite(t)), t.TempDir()+"/copy.db"
	leader := f.logging("leader", relrdf.StoreOptions{})
	_, err := f.plainSQL().SQL().Exec("VACUUM INTO ?", copied)
	f.check(err)
	f.write(leader, "INSERT DATA { :lost :p 1 }")
	position := f.patched("follower", f.changes(leader, "")).Position

	restored := newFixture(t, copied).store("leader")
	f.write(restored, "INSERT DATA { :a :p 1 }")
	f.write(restored, "INSERT DATA { :a :p 2 }")
	_, err = restored.Changes(t.Context(), io.Discard, relrdf.ChangesOptions{Since: position})
	f.refused(err, "restored from an older copy")
	for _, since := range []string{"0", "1"} {
		_, err = f.patch("follower", f.changes(restored, since))
		f.refused(err, "restored from an older copy")
	}
	f.patched("follower", f.changes(restored, relrdf.NoPosition))
	f.sameContents(f.store("follower"), restored)
}

// Earlier releases stored whatever terms a SERVICE gave, and RDF/XML has prefixes that Turtle lacks.
func TestAFollowerTakesWhateverItsLeaderHolds(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader := f.logging("leader", relrdf.StoreOptions{})
	f.load("leader", relrdf.LoadOptions{}, relrdf.FromReader("a.rdf", strings.NewReader(
		`<RDF xmlns="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:_x="urn:x:" xmlns:y.="urn:y:">
		<Description><_x:p>1</_x:p></Description></RDF>`), rdf.RDFXML))
	var quads []rdf.Quad
	for _, object := range []rdf.Term{
		rdf.NewIRI("http://e/a b"), rdf.NewIRI("relative"), rdf.NewIRI("_:b1"), rdf.NewIRI("urn:x-relrdf:iri:a"),
		{Kind: rdf.Literal, Value: "x", Datatype: rdf.RDFLangString, Lang: "en.\ntc."}, rdf.NewLiteral("x", "relative"),
	} {
		graph := object
		if object.Kind == rdf.Literal {
			graph = rdf.NewIRI("urn:g")
		}
		quads = append(quads, rdf.Quad{Subject: rdf.NewIRI("urn:a"), Predicate: rdf.NewIRI("urn:p"), Object: object},
			rdf.Quad{Subject: graph, Predicate: graph, Object: rdf.NewLiteral("1", rdf.XSDInteger), Graph: graph})
	}
	writer, err := datamap.At(f.plainSQL(), "leader").Write(t.Context())
	f.check(err)
	f.check(errors.Join(writer.Insert(t.Context(), quads), writer.Commit(t.Context())))
	state := func(store string) []string {
		return slices.Sorted(strings.Lines(positionHeaders.ReplaceAllString(f.changes(f.store(store), "none"), "")))
	}
	for follower, since := range map[string]string{"commits": "", "state": relrdf.NoPosition} {
		f.logging(follower, relrdf.StoreOptions{})
		if got := f.patched(follower, f.changes(leader, since)); got.Inserted != 12 {
			t.Errorf("from the %s: %+v", follower, got)
		}
		if got, want := state(follower), state("leader"); !slices.Equal(got, want) {
			t.Errorf("from the %s, the follower has\n%s\nand the leader\n%s", follower, got, want)
		}
		f.on(follower).affirms(`ASK { ?s ?p ?o FILTER(isIRI(?o) && STR(?o) = "_:b1") }`, "none")
	}
}

func TestBlankNodesOfLeaderAndFollowerNeverMeet(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader := f.logging("leader", relrdf.StoreOptions{})
	f.write(leader, "INSERT DATA { :a :p :b }")
	f.patched("by_hand", "A _:b1 <http://e/p> 0 . A _:b2_x <http://e/p> 0 .")
	for range 3 {
		f.patched("follower", f.changes(leader, ""))
		for _, store := range []*relrdf.Store{f.store("follower"), f.store("by_hand"), leader} {
			f.write(store, "INSERT DATA { [] :p 0 }")
			f.load(store.Name(), relrdf.LoadOptions{}, trigInput("_:x :p 0 ."))
		}
	}
	f.patched("follower", f.changes(leader, ""))
	if got, byHand := f.describe("follower").Quads, f.describe("by_hand").Quads; got != 13 || byHand != 8 {
		t.Errorf("the stores have %d and %d quads, so some nodes have become one", got, byHand)
	}
}

// TestFollowingWhileWritersShareCommits has both stores in one database, so that they could block each other.
func TestFollowingWhileWritersShareCommits(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		leader, follower := f.logging("leader", relrdf.StoreOptions{}), f.logging("follower", relrdf.StoreOptions{})
		ctx, stop := context.WithTimeout(t.Context(), time.Minute)
		defer stop()
		from, to := io.Pipe()
		ended := make(chan error)
		go func() {
			_, err := leader.Changes(ctx, to, relrdf.ChangesOptions{Follow: true})
			to.CloseWithError(err)
		}()
		go func() {
			_, err := follower.Patch(t.Context(), from, relrdf.PatchOptions{})
			from.CloseWithError(err)
			stop()
			ended <- err
		}()
		var writers errgroup.Group
		for i := range 40 {
			writers.Go(func() error {
				update := fmt.Sprintf("DELETE DATA { :a :p %d }; INSERT DATA { :a :p %d . :b :p %d }", i%3, (i+1)%3, i)
				_, err := leader.Update(t.Context(), fixturePrefix+update, relrdf.UpdateOptions{})
				return err
			})
		}
		f.check(writers.Wait())
		for ctx.Err() == nil && f.changeLog(follower).Follows != f.changeLog(leader).ID {
			time.Sleep(10 * time.Millisecond)
		}
		if stop(); !errors.Is(<-ended, context.Canceled) {
			t.Error("the stream has ended by itself")
		}
		f.sameContents(follower, leader)
	})
}
