//go:build unix

package main

import (
	"fmt"
	"strings"
	"sync"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestReadersSeeBeforeOrAfter(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		for _, w := range append(loadsAndUpdates(t), upkeep(t)...) {
			db := w.prepare(t, backend)
			before, seen := db.quads(), []string{}
			p := start(t, db.address, w.args)
			for p.running() {
				if seen = append(seen, db.quads()); seen[len(seen)-1] != noStore && len(seen)%2 == 0 {
					db.ok("check")
				}
			}
			if p.wait() != 0 {
				t.Fatalf("%s: %s", w.name, &p.stderr)
			}
			after, changed := db.quads(), false
			for i, quads := range seen {
				if changed = changed || quads != before; changed && quads != after {
					t.Fatalf("%s: read %d of %d has %d quads", w.name, i+1, len(seen), strings.Count(quads, "\n"))
				}
			}
			t.Logf("%s: %d reads", w.name, len(seen))
		}
	})
}

func TestEightProcessesLoadAndQueryOneStore(t *testing.T) {
	const processes, rounds, size = 8, 2, 400
	// Each file overlaps its neighbours, and no table is due before several are in.
	var files [processes][rounds]string
	all := []string{"load"}
	for i := range files {
		for round := range rounds {
			first := (round*processes + i) * size * 3 / 4
			files[i][round] = tripleFile(t, first, first+size, "link", "count", fmt.Sprint("label", i%3),
				fmt.Sprintf("own%d_%d", i, round))
			all = append(all, files[i][round])
		}
	}
	alone := database{t, testenv.SQLite(t)}
	alone.ok(all...)
	union := alone.quads()

	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		db := database{t, backend.NewURL(t)}
		var group sync.WaitGroup
		for i := range files {
			group.Go(func() {
				for round, file := range files[i] {
					if load := start(t, db.address, []string{"load", file}); load.wait() != 0 {
						t.Errorf("load: %s", &load.stderr)
					}
					// Each file is there whole or not at all, and this one is there.
					query := start(t, db.address, []string{"query", "--format", "csv",
						`SELECT ?p (COUNT(*) AS ?n) { ?s ?p ?o; <http://e/count> ?c FILTER CONTAINS(STR(?p), "own") } GROUP BY ?p`})
					code, answer := query.wait(), query.stdout.String()
					if code != 0 || !strings.Contains(answer, fmt.Sprintf("own%d_%d,", i, round)) ||
						strings.Count(answer, fmt.Sprintf(",%d\r\n", size)) != strings.Count(answer, "own") {
						t.Errorf("query: exit %d\n%s%s", code, answer, &query.stderr)
					}
				}
			})
		}
		group.Wait()
		if got := db.quads(); got != union {
			t.Errorf("the store has %d quads, which are not the %d of the files", strings.Count(got, "\n"),
				strings.Count(union, "\n"))
		}
		db.ok("check")
		if tables, loads := strings.Count(db.ok("store", "show"), "\nTable "),
			strings.Count(db.ok("history"), "\n")-1; tables != 5 || loads != processes*rounds {
			t.Errorf("the store has %d tables and %d loads", tables, loads)
		}
	})
}
