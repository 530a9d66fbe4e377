package tests

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"regexp"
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

// logging creates a store that keeps its changes.
func (f fixture) logging(name string, options relrdf.StoreOptions) *relrdf.Store {
	f.t.Helper()
	store, err := f.CreateStore(f.t.Context(), name, options)
	f.check(err)
	f.check(store.KeepChanges(f.t.Context(), time.Hour))
	return store
}

func (f fixture) write(store *relrdf.Store, update string) {
	f.t.Helper()
	_, err := store.Update(f.t.Context(), fixturePrefix+update, relrdf.UpdateOptions{})
	f.check(err)
}

func (f fixture) changes(store *relrdf.Store, since string) string {
	f.t.Helper()
	var text strings.Builder
	_, err := store.Changes(f.t.Context(), &text, relrdf.ChangesOptions{Since: since})
	f.check(err)
	return text.String()
}

func (f fixture) changeLog(store *relrdf.Store) relrdf.ChangeLog {
	f.t.Helper()
	log, err := store.ChangeLog(f.t.Context())
	f.check(err)
	return log
}

func (f fixture) patch(store, text string) (relrdf.PatchSummary, error) {
	return f.Patch(f.t.Context(), store, strings.NewReader(text), relrdf.PatchOptions{})
}

func (f fixture) patched(store, text string) relrdf.PatchSummary {
	f.t.Helper()
	summary, err := f.patch(store, text)
	f.check(err)
	return summary
}

// contentsOf lists a store's quads, with the labels of their blank nodes, and its graphs, empty ones too.
func (f fixture) contentsOf(store *relrdf.Store) []string {
	f.t.Helper()
	var text strings.Builder
	f.check(store.Export(f.t.Context(), &text, relrdf.ExportOptions{}))
	statistics, err := store.Statistics(f.t.Context(), 1000)
	f.check(err)
	lines := slices.Collect(strings.Lines(text.String()))
	for _, graph := range statistics.Graphs {
		lines = append(lines, "graph "+graph.Name+"\n")
	}
	slices.Sort(lines)
	return lines
}

func (f fixture) sameContents(follower, leader *relrdf.Store) {
	f.t.Helper()
	if got, want := f.contentsOf(follower), f.contentsOf(leader); !slices.Equal(got, want) {
		f.t.Fatalf("the follower has\n%.3000s\nand the leader\n%.3000s", strings.Join(got, ""), strings.Join(want, ""))
	}
}

var positionHeaders = regexp.MustCompile(`(?m)^H (id|prev|position|time) .*\n`)

// rowsOf shortens a patch to one line, without the headers that differ from run to run.
func rowsOf(patch string) string {
	return strings.NewReplacer("http://e/", "", " .\n", "; ").Replace(positionHeaders.ReplaceAllString(patch, ""))
}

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

func TestChangeLogHasOnlyRealChangesUntilTheyExpire(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx, store := t.Context(), f.logging("s", relrdf.StoreOptions{})
		f.write(store, "INSERT DATA { :a :p :b }")
		first := f.changeLog(store).ID
		f.write(store, "INSERT DATA { :a :p :b }; DELETE DATA { :a :p :c }")
		f.write(store, "DELETE { ?s ?p ?o } INSERT { ?s ?p ?o } WHERE { ?s ?p ?o }")
		f.write(store, "MOVE DEFAULT TO :g; CREATE GRAPH :e")
		f.write(store, "DROP GRAPH :g")
		later := "H graph-created <e>; TX; D <a> <p> <b>; A <a> <p> <b> <g>; TC; H graph-dropped <g>; TX; D <a> <p> <b> <g>; TC; "
		for since, want := range map[string]string{"": "TX; A <a> <p> <b>; TC; " + later, "1": later, first: later, "3": ""} {
			if got := rowsOf(f.changes(store, since)); got != want {
				t.Errorf("since %q: %s\nwant %s", since, got, want)
			}
		}

		refused := func(since, want string) {
			t.Helper()
			_, err := store.Changes(ctx, io.Discard, relrdf.ChangesOptions{Since: since})
			if f.refused(err, want); !errors.Is(err, relrdf.ErrPosition) {
				t.Errorf("%v is no ErrPosition", err)
			}
		}
		refused("4", "lies in the future")
		f.check(store.KeepChanges(ctx, time.Nanosecond))
		refused("2", "has expired")
		last := f.changeLog(store).ID
		f.write(store, "INSERT DATA { :a :p :c }")
		if got := rowsOf(f.changes(store, last)); got != "TX; A <a> <p> <c>; TC; " {
			t.Errorf("after the oldest position: %s", got)
		}
		f.write(store, "INSERT DATA { :a :p :d }")
		refused(last, "has expired")

		tables := f.sqlNames("rdf_s__changes")
		f.check(store.KeepChanges(ctx, 0))
		_, err := store.Changes(ctx, io.Discard, relrdf.ChangesOptions{})
		f.refused(err, "keeps no change log")
		_, err = store.Compact(ctx)
		if f.check(err); tables == 0 || f.sqlNames("rdf_s__changes") > 0 {
			t.Error("the table of the log is not dropped")
		}
		f.check(store.KeepChanges(ctx, time.Hour))
		refused(first, "another store")
	})
}

func TestOnlyAStoreWithAChangeLogIsClosedToOlderPrograms(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	store := f.logging("s", relrdf.StoreOptions{})
	for _, want := range []int{2, 1} {
		var format int
		f.check(f.plainSQL().SQL().QueryRow("SELECT body ->> 'format' FROM rdf_s__layout WHERE part = 'stamp'").Scan(&format))
		if format != want {
			t.Errorf("the format is %d, want %d", format, want)
		}
		f.check(store.KeepChanges(t.Context(), 0))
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

func TestPatchRefusesGapsAndSlips(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader, other := f.logging("leader", relrdf.StoreOptions{}), f.logging("other", relrdf.StoreOptions{})
	f.write(other, "INSERT DATA { :other :p 1 }")
	f.write(leader, "INSERT DATA { :a :p 1 }")
	first, oldState := f.changes(leader, ""), f.changes(leader, relrdf.NoPosition)
	f.write(leader, "INSERT DATA { :a :p 2 }")
	f.write(leader, "INSERT DATA { :a :p 3 }")
	refused := func(store, patch, want string) {
		t.Helper()
		before := f.contentsOf(f.store(store))
		_, err := f.patch(store, patch)
		if f.refused(err, want); !errors.Is(err, relrdf.ErrPosition) || !slices.Equal(f.contentsOf(f.store(store)), before) {
			t.Errorf("%v is no ErrPosition, or the store has changed", err)
		}
	}
	f.patched("follower", first)
	refused("follower", f.changes(leader, "2"), "patch:1:1: changes are missing")
	refused("follower", f.changes(other, ""), "follows another change log")
	refused("leader", first, "itself")
	refused("other", oldState, "would replace all 1 quads")
	if got := f.patched("follower", f.changes(leader, "")); got.Skipped != 1 || got.Transactions != 2 || got.Inserted != 2 {
		t.Errorf("the whole log again: %+v", got)
	}
	refused("follower", oldState, "back from position 3 to 1")
	if got := f.patched("partial", f.changes(leader, "2")); len(got.Warnings) != 1 {
		t.Errorf("a start in the middle of the log: %+v", got)
	}
	_, err := other.Patch(t.Context(), strings.NewReader(oldState+f.changes(leader, "1")), relrdf.PatchOptions{Force: true})
	f.check(err)
	f.sameContents(other, leader)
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

func TestPatchCutAnywhereAppliesWholeTransactions(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader := f.logging("leader", relrdf.StoreOptions{})
	f.write(leader, "INSERT DATA { :a :p :b, :c }")
	first := f.changes(leader, "")
	f.write(leader, "DELETE DATA { :a :p :b }; INSERT DATA { :a :p :d, :e }")
	second := f.changes(leader, "1")
	for cut := 1; cut < len(second)-1; cut++ {
		_, err := f.patch("follower", first+second[:cut])
		if _, placed := errors.AsType[*rdf.SyntaxError](err); !placed || !errors.Is(err, relrdf.ErrInvalid) {
			t.Fatalf("cut after %q: %v", second[:cut], err)
		}
	}
	f.holds("follower", trigQuads(t, ":a :p :b, :c ."))
}

func TestPatchesOfOtherPrograms(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	patch := func(text string) (relrdf.PatchSummary, error) {
		return f.patch("s", strings.NewReplacer("<", "<http://e/", ";", " .\n").Replace(text))
	}
	_, err := patch(`H id <1>; TX; PA x <x>; PA y <y>; A <a> <p> 1; A <a> <p> 2; D <a> <p> 1; TC;
		TX; A <aborted> <p> 1; TA; A <a> <p> 3 <g>; PD x; H graph-dropped <g>; TX; TC;`)
	f.check(err)
	for text, want := range map[string]string{
		"A <b> <p> 1; TC;":        "patch:2:2: TC has no TX before it",
		"TX; A <b> <p> 1; TX;TC;": "patch:3:2: TX comes before the TC of the transaction from line 1",
		"TX; A <b> <p> 1;":        "ends before the TC of the transaction from line 1",
		"A <b> <p> 1; A <b>;":     "patch:2:17: expected an IRI as predicate",
	} {
		_, err := patch(text)
		f.refused(err, want)
	}
	f.holds("s", trigQuads(t, ":a :p 2 . :g { :a :p 3 }"))
	if got := f.describe("s").Prefixes; len(got) != 1 || got["y"] != "http://e/y" {
		t.Errorf("the prefixes are %v", got)
	}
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

func TestATermThatCannotBeStoredEndsAPatchAtItsTransaction(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	summary, err := f.patch("s", "TX . A <http://e/a> <http://e/p> 1 . TC .\n"+
		"TX . A <urn:a> <urn:p> <urn:x-relrdf:iri:%FF> . TC .\nTX . A <urn:later> <urn:p> 1 . TC .\n")
	if f.refused(err, "patch:2:1: cannot store"); summary.Transactions != 1 {
		t.Errorf("got %+v", summary)
	}
	f.holds("s", trigQuads(t, ":a :p 1 ."))
}

func TestAFullStateReplacesThePrefixesToo(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader := f.logging("leader", relrdf.StoreOptions{})
	f.patched("leader", "PA gone <urn:gone:> . PA kept <urn:kept:> .")
	f.patched("follower", f.changes(leader, ""))
	f.patched("leader", "PD gone .")
	f.patched("follower", f.changes(leader, relrdf.NoPosition))
	if got := f.describe("follower").Prefixes; len(got) != 1 || got["kept"] != "urn:kept:" {
		t.Errorf("the prefixes are %v", got)
	}
}

// pausedReader does something else before it takes each part of a text.
type pausedReader struct {
	meanwhile func()
	text      []byte
}

func (r *pausedReader) Write(p []byte) (int, error) {
	r.meanwhile()
	r.text = append(r.text, p...)
	return len(p), nil
}

// The commits are large enough to be read in several snapshots.
func TestASlowFollowerHoldsNoSnapshot(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader, plain := f.logging("leader", relrdf.StoreOptions{}), f.plainSQL().SQL()
	for i := range 3 {
		f.patched("leader", fmt.Sprintf("A <urn:a> <urn:p> \"%d%s\" .", i, strings.Repeat("\\u0007", 750_000)))
	}
	reader := &pausedReader{meanwhile: func() {
		var busy, pages, moved int
		f.write(leader, "INSERT DATA { :a :p [] }")
		if f.check(plain.QueryRow("PRAGMA wal_checkpoint").Scan(&busy, &pages, &moved)); moved < pages {
			t.Fatal("a snapshot keeps SQLite from emptying its log")
		}
	}}
	_, err := leader.Changes(t.Context(), reader, relrdf.ChangesOptions{})
	f.check(err)
	if got := f.changes(leader, ""); len(reader.text) < 12<<20 || !strings.HasPrefix(got, string(reader.text)) {
		t.Errorf("the slow reader gets other text, of %d bytes", len(reader.text))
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

func TestChangesUnderAGrant(t *testing.T) {
	f := newFixture(t, testenv.SQLite(t))
	leader := f.logging("leader", relrdf.StoreOptions{})
	granted := leader.Restricted([]string{"http://e/g", "http://e/empty"})
	f.load("leader", relrdf.LoadOptions{}, trigInput("PREFIX secret: <urn:s:> :secret :p 1 . :g { :a :p :b }"))
	f.write(leader, "CREATE GRAPH :secret; INSERT DATA { GRAPH :secrets { :a :p 1 } }")
	f.write(leader, "CREATE GRAPH :empty")
	f.write(leader, "DROP GRAPH :secrets")
	if got := rowsOf(f.changes(granted, "")); got != "TX; A <a> <p> <b> <g>; TC; H graph-created <empty>; TX; TC; TX; TC; " {
		t.Errorf("the reader gets %s", got)
	}
	for name, since := range map[string]string{"by_log": "", "by_state": relrdf.NoPosition} {
		patch := f.changes(granted, since)
		if f.patched(name, patch); strings.Contains(patch, "secret") {
			t.Errorf("the reader gets %s", patch)
		}
		f.sameContents(f.store(name), granted)
	}
	// The position has moved on with the other graphs, so it does not expire.
	position := f.changeLog(f.store("by_log")).Follows
	f.check(leader.KeepChanges(t.Context(), time.Nanosecond))
	f.write(leader, "INSERT DATA { GRAPH :g { :a :p :c } }")
	f.patched("by_log", f.changes(granted, position))
	f.sameContents(f.store("by_log"), granted)

	_, err := leader.Changes(t.Context(), io.Discard, relrdf.ChangesOptions{Since: position})
	f.refused(err, "a reader of other graphs")
	if _, err := granted.Patch(t.Context(), strings.NewReader(""), relrdf.PatchOptions{}); !errors.Is(err, relrdf.ErrForbidden) {
		t.Errorf("a restricted handle patches: %v", err)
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

// BenchmarkChanges times a small write with and without a log, and then the reading and the applying of that log.
func BenchmarkChanges(b *testing.B) {
	const commits = 1000
	ctx := b.Context()
	db, err := relrdf.Open(ctx, testenv.SQLite(b))
	check := func(_ any, err error) {
		if err != nil {
			b.Fatal(err)
		}
	}
	check(db, err)
	defer db.Close()
	leader, err := db.CreateStore(ctx, "leader", relrdf.StoreOptions{})
	check(leader, err)
	written := 0
	write := func() {
		written++
		check(leader.Update(ctx, fmt.Sprintf("INSERT DATA { <urn:s%d> <urn:p> 1 }", written), relrdf.UpdateOptions{}))
	}
	timed := func(name string, work func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				work()
			}
		})
	}
	timed("write without a log", write)
	check(nil, leader.KeepChanges(ctx, time.Hour))
	for range commits {
		write()
	}
	var patch strings.Builder
	timed("read 1000 commits", func() {
		patch.Reset()
		check(leader.Changes(ctx, &patch, relrdf.ChangesOptions{}))
	})
	timed("apply 1000 commits", func() {
		check(db.Patch(ctx, "follower", strings.NewReader(patch.String()), relrdf.PatchOptions{}))
		check(nil, db.DropStore(ctx, "follower"))
	})
	timed("write with a log", write)
}
