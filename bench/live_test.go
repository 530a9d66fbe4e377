package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestLiveReportsEachKindOfRequest(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		var report strings.Builder
		o := options{dbs: []string{backend.NewURL(t)}, schema: "triple", papers: 5, runs: 1, requests: 8, delay: 1}
		if err := runLive(t.Context(), &report, o, t.TempDir()); err != nil {
			t.Fatal(err)
		}
		// After three times come the round trips, which a file has none of, and the processor's time.
		figures, durability := `( +[\d.]+){3} +[1-9][\d.]+ +[\d.]+`, `\w+ = \w+`
		if backend.Name == "sqlite" {
			figures, durability = `( +[\d.]+){4}`, "journal_mode = wal, synchronous = FULL"
		}
		name := "(?m)^ +relrdf on " + backend.Name
		for pattern, want := range map[string]int{
			name + figures + "$": 4, name + ": " + durability: 1, "all 48 writes arrived": 1,
		} {
			if got := len(regexp.MustCompile(pattern).FindAllString(report.String(), -1)); got != want {
				t.Errorf("%d matches of %s, want %d in\n%s", got, pattern, want, &report)
			}
		}
	})
}
