//go:build unix

package main

import (
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

// busyClients sends small updates to a server from eight clients. Each update has two triples and a new blank node, so
// it shows if one is kept in part, or twice.
type busyClients struct {
	sent, done atomic.Int64
	// statuses has the server's answer to each update by its number, or 0 if there was none.
	statuses sync.Map
}

// run returns when the server is gone, or has had the given number of further updates. It calls answered with the
// number of updates that have been acknowledged in this run.
func (c *busyClients) run(s *served, updates int64, answered func(count int64)) {
	last, before := c.sent.Load()+updates, c.done.Load()
	var running sync.WaitGroup
	for range 8 {
		running.Go(func() {
			for n := c.sent.Add(1); n <= last; n = c.sent.Add(1) {
				text := fmt.Sprintf(`INSERT DATA { [] <http://e/first> "u%d" ; <http://e/second> "u%[1]d" }`, n)
				response, err := s.client.Do(
					s.request("POST", "/stores/default/sparql", "application/sparql-update", strings.NewReader(text)))
				if err != nil {
					c.statuses.Store(n, 0)
					return
				}
				_, _ = io.Copy(io.Discard, response.Body)
				_ = response.Body.Close()
				if c.statuses.Store(n, response.StatusCode); response.StatusCode == http.StatusNoContent {
					answered(c.done.Add(1) - before)
				}
			}
		})
	}
	running.Wait()
}

// check compares the store with the answers, and returns the number of updates that were kept without being
// acknowledged.
func (c *busyClients) check(db database) (unacknowledged int) {
	db.t.Helper()
	db.awaitWriters()
	quads := db.quads()
	for n, status := range c.statuses.Range {
		switch triples := strings.Count(quads, fmt.Sprintf(`"u%d"`, n)); {
		case triples != 2 && (triples != 0 || status == http.StatusNoContent):
			db.t.Errorf("update %d got the status %d, and left %d triples", n, status, triples)
		case triples == 2 && status != http.StatusNoContent:
			unacknowledged++
		}
	}
	db.ok("check")
	return unacknowledged
}

func TestKillsDuringGroupCommits(t *testing.T) {
	testenv.EachCatalogBackend(t, func(t *testing.T, backend testenv.Backend) {
		db, clients := database{t, backend.NewURL(t)}, &busyClients{}
		db.ok("store", "create", "default")
		r := rand.New(rand.NewPCG(*crashSeed, 0))
		for range (*crashPoints + 1) / 2 {
			s, at := startServing(t, db.address, "", "--no-auth", "--spool", t.TempDir()), 10+r.Int64N(60)
			before := clients.done.Load()
			clients.run(s, 1000, func(count int64) {
				if count == at {
					_ = s.command.Process.Signal(syscall.SIGKILL)
				}
			})
			if _ = s.command.Process.Kill(); s.exitCode() != -1 || clients.done.Load()-before < at {
				t.Fatalf("the server ended by itself, or refused the updates\n%s", s.printed())
			}
			clients.check(db)
		}
	})
}

// The database commits a group, and the server does not get to know.
func TestALostCommitIsNotRepeated(t *testing.T) {
	for _, backend := range testenv.CatalogBackends() {
		if backend.Name == "sqlite" {
			continue
		}
		t.Run(backend.Name, func(t *testing.T) {
			db, clients := database{t, backend.NewURL(t)}, &busyClients{}
			db.ok("store", "create", "default")
			between := newProxy(t, db.address)
			between.serve(cut{commit: 6, delivered: true}, func() {})
			s := startServing(t, between.address, "", "--no-auth", "--spool", t.TempDir())
			clients.run(s, 100, func(int64) {})
			lost := clients.check(db)
			if int64(lost)+clients.done.Load() != 100 || lost == 0 ||
				!strings.Contains(s.printed(), "may have been kept") {
				t.Errorf("%d updates were acknowledged, and %d others kept\n%s", clients.done.Load(), lost, s.printed())
			}
		})
	}
}
