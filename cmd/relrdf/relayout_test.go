//go:build unix

package main

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestStoreRelayout(t *testing.T) {
	s := newShell(t, "")
	s.ok("load", s.example("contacts.ttl"))
	s.ok("backend", "create", "away", "away.db")
	moved := s.ok("store", "relayout", "--schema", s.example("contacts.schema.yaml"))
	s.shows(moved.stdout, "Before vertical (this database) 2 about", "After contacts (this database) 7 about")
	s.shows(moved.stderr, "13 quads verified")
	s.ok("store", "relayout", "default", "--backend", "away")
	s.shows(s.ok("store", "list").stdout, "default contacts away")

	var summary relrdf.RelayoutSummary
	err := json.Unmarshal([]byte(s.ok("store", "relayout", "--home", "--schema", "triple", "--format", "json").stdout),
		&summary)
	if err != nil || summary.Quads != 13 || summary.Before.Backend != "away" || summary.After.Backend != "" ||
		summary.After.Schema != "triple" {
		t.Errorf("got %+v, %v", summary, err)
	}
	s.ok("backend", "drop", "away")
	s.ok("check")

	for _, flags := range [][]string{{}, {"--home", "--backend", "away"}, {"--backend", ""},
		{"--home", "--format", "xml"}} {
		s.exits(2, append([]string{"store", "relayout"}, flags...)...)
	}
	s.shows(s.exits(1, "store", "relayout", "--backend", "away").stderr, `backend "away" does not exist`)
	s.shows(s.exits(1, "store", "relayout", "absent", "--home").stderr, `store "absent" does not exist`)
}

// killedMove is a relayout to interrupt, and one that brings the store to its start.
type killedMove struct {
	name       string
	args, back []string
	// cuts are around the switch, among the commits of the catalog's database.
	cuts []cut
}

var killedMoves = []killedMove{
	{"in place", []string{"--schema", "hybrid"}, []string{"--home"}, []cut{{commit: 1}, {commit: 1, delivered: true}}},
	{"out", []string{"--schema", "hybrid", "--backend", "away"}, []string{"--home"},
		[]cut{{commit: 2}, {commit: 2, delivered: true}}},
	{"in", []string{"--schema", "hybrid", "--home"}, []string{"--backend", "away"}, []cut{{commit: 1}, {commit: 2}}},
}

// moveCrashes is a store whose catalog is on the backend under test.
type moveCrashes struct {
	database
	away database
	// open, if set, was opened before any move, as a server's would be.
	open *relrdf.Store
	want string
}

func newMoveCrashes(t *testing.T, backend testenv.Backend, triples int) *moveCrashes {
	t.Helper()
	c := &moveCrashes{database: database{t, backend.NewURL(t)}, away: database{t, testenv.SQLite(t)}}
	c.ok("load", "--track-sources", "--schema", "triple", tripleFile(t, 0, triples, "link", "count"))
	c.ok("backend", "create", "away", c.away.address)
	if c.want = c.quads(); backend.Name == "sqlite" {
		return c // watching a file would release this process's own locks on it
	}
	db, err := relrdf.Open(t.Context(), c.address)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	if c.open, err = db.Store(t.Context(), "default"); err != nil {
		t.Fatal(err)
	}
	return c
}

func relayoutArgs(flags ...string) []string { return append([]string{"store", "relayout"}, flags...) }

// survives checks that the store is whole and takes a write, and that the next move
// leaves nothing in the other database.
func (c *moveCrashes) survives(move killedMove) {
	c.t.Helper()
	triple := fmt.Sprintf("<urn:s> <urn:p> <urn:%d> .\n", len(c.want))
	if c.open == nil {
		c.ok("update", "INSERT DATA {"+triple+"}")
	} else if _, err := c.open.Update(c.t.Context(), "INSERT DATA {"+triple+"}", relrdf.UpdateOptions{}); err != nil {
		c.t.Fatalf("%s: %v", move.name, err)
	}
	c.want = strings.Join(slices.Sorted(strings.Lines(c.want+triple)), "")
	if c.ok("check"); c.quads() != c.want {
		c.t.Fatalf("%s: the store has other quads", move.name)
	}
	c.ok(relayoutArgs(append(move.back, "--schema", "triple")...)...)
	empty, used := c.away, c.database
	if move.back[0] != "--home" {
		empty, used = used, empty
	}
	if left := empty.names("rdf_"); len(left) > 0 {
		c.t.Fatalf("%s: %v are left", move.name, left)
	}
	if left := used.names("rdf_default_class"); len(left) > 0 {
		c.t.Fatalf("%s: %v are left of the other schema", move.name, left)
	}
}

func TestRelayoutKilledOnServers(t *testing.T) {
	for _, backend := range testenv.CatalogBackends()[1:] {
		t.Run(backend.Name, func(t *testing.T) {
			c := newMoveCrashes(t, backend, 5)
			for _, move := range killedMoves {
				if move.back[0] != "--home" {
					c.survives(move)
				}
				for _, at := range move.cuts {
					if !c.killAt(move, at) {
						t.Errorf("%s ended before %+v", move.name, at)
					}
				}
				// With more points, it is killed before and after each of its commits.
				for i := 0; *crashPoints > 6 && c.killAt(move, cut{commit: i/2 + 1, delivered: i%2 == 1}); {
					i++
				}
			}
		})
	}
}

func (c *moveCrashes) killAt(move killedMove, at cut) (killed bool) {
	c.t.Helper()
	between := newProxy(c.t, c.address)
	p := start(c.t, between.address, relayoutArgs(move.args...))
	between.serve(at, func() { p.kill() })
	p.wait()
	if _, killed = between.close(); !killed && p.wait() != 0 {
		c.t.Fatalf("%s: %s", move.name, &p.stderr)
	}
	c.survives(move)
	return killed
}

func TestRelayoutKilledOnSQLite(t *testing.T) {
	c := newMoveCrashes(t, testenv.Backends()[0], 500)
	random := rand.New(rand.NewPCG(*crashSeed, 0))
	// run counts the time from when the store's lock is first seen.
	run := func(move killedMove, limit time.Duration) (took time.Duration) {
		watched := c.address
		if move.name == "in" {
			watched = c.away.address
		}
		p := start(t, c.address, relayoutArgs(move.args...))
		var since time.Time
		for ; p.running() && took <= limit; time.Sleep(20 * time.Microsecond) {
			if !since.IsZero() {
				took = time.Since(since)
			} else if writeLocked(watched) {
				since = time.Now()
			}
		}
		if !p.kill() && p.wait() != 0 {
			t.Fatalf("%s: %s", move.name, &p.stderr)
		}
		c.survives(move)
		return took
	}
	for _, move := range killedMoves {
		c.survives(move)
		whole := run(move, time.Hour)
		for range (*crashPoints + 2) / 3 {
			run(move, time.Duration(random.Float64()*float64(whole)))
		}
	}
}
