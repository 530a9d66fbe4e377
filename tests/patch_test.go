package tests

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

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
