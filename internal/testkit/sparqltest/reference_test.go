package sparqltest

import (
	"maps"
	"testing"
)

func TestReferencePassesW3C(t *testing.T) {
	Runner{Engine: Reference, KnownFailures: Exceptions()}.Run(t, W3C(t))
}

func TestReferencePassesCases(t *testing.T) {
	tests := Cases(t)
	if len(tests) != 28 {
		t.Errorf("got %d cases, want 28", len(tests))
	}
	Runner{Engine: Reference}.Run(t, tests)
}

func TestW3CIsListedWhole(t *testing.T) {
	counts, ids := map[string]int{}, map[string]bool{}
	for _, test := range W3C(t) {
		kind := "query"
		if test.Query == nil {
			kind = "update"
		} else if test.Services != nil {
			kind = "service"
		}
		if counts[kind]++; test.Approved {
			counts["approved "+kind]++
		}
		if ids[test.ID] {
			t.Errorf("two tests are named %s", test.ID)
		}
		ids[test.ID] = true
	}
	want := map[string]int{
		"query": 284 + 232 + 3, "service": 7, "update": 94,
		"approved query": 242 + 175 + 3, "approved service": 7, "approved update": 93,
	}
	if !maps.Equal(counts, want) {
		t.Errorf("got %v, want %v", counts, want)
	}
	for id := range Exceptions() {
		if !ids[id] {
			t.Errorf("the exception %s is not a test", id)
		}
	}
}
