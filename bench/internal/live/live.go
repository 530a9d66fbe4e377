// Package live times the traffic of an application that writes all day: look-ups, small writes, and both in turn. Each
// store gets the same requests over HTTP, and each answer is compared with a model of the data.
package live

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf/bench/internal/bibliography"
	"github.com/relrdf/relrdf/bench/internal/harness"
)

// System is a store that holds the bibliography.
type System struct {
	harness.Writable
	// RoundTrips, if set, counts the round trips to the system's database so far.
	RoundTrips func() int64
	// ProcessorTime, if set, says how much of it the system's HTTP server has used so far.
	ProcessorTime func(context.Context) (time.Duration, error)
	// Rival marks the system against which the others get a ratio.
	Rival bool
}

// Options say how much is measured.
type Options struct {
	// Rounds are timed after one to warm up. In each, every system gets Requests requests of each kind.
	Rounds, Requests int
	// Only picks the kinds of request that have this text in their names.
	Only string
}

// client has a system's connections, and its measurements for each kind of request.
type client struct {
	System
	ask      harness.Asker
	updaters [maxClients]harness.Asker
	measured map[traffic]*sample
}

// sample has what was measured in some rounds.
type sample struct {
	latencies []time.Duration
	// paces have, for each round, the median latency of one client, or the time that several took for each request.
	paces     []time.Duration
	trips     int64
	processor time.Duration
}

// Run measures the systems, which take turns so that a noisy moment hits all alike, and prints a report. It fails if a
// request fails, an answer is wrong or a write is missing.
func Run(ctx context.Context, report io.Writer, systems []System, papers []bibliography.Paper, o Options) (err error) {
	skipped := func(t traffic) bool { return !strings.Contains(t.name, o.Only) }
	chosen := slices.DeleteFunc(slices.Clone(traffics), skipped)
	if len(chosen) == 0 {
		return fmt.Errorf("no kind of request has %q in its name", o.Only)
	}
	clients := make([]*client, len(systems))
	for i, system := range systems {
		if clients[i], err = connect(system); err != nil {
			return err
		}
	}
	data := &model{papers: papers}
	for round := range o.Rounds + 1 {
		log.Printf("round %d of %d", round, o.Rounds)
		for _, t := range chosen {
			requests := make([]request, o.Requests)
			for i := range requests {
				requests[i] = data.next(t)
			}
			for turn := range clients {
				c := clients[(round+turn)%len(clients)]
				if round <= 1 { // what round 0 measured is dropped
					c.measured[t] = new(sample)
				}
				if err := c.measure(ctx, t, requests); err != nil {
					return fmt.Errorf("%s, %s: %w", c.Name(), t.name, err)
				}
			}
		}
	}
	for _, c := range clients {
		all := data.allWrites()
		answer, _, err := c.ask(ctx, all.query)
		if err == nil {
			err = harness.Check(answer, all.answer)
		}
		if err != nil {
			return fmt.Errorf("%s, looking for its acknowledged writes: %w", c.Name(), err)
		}
	}
	return printReport(ctx, report, clients, chosen, o, len(data.written))
}

func connect(system System) (c *client, err error) {
	c = &client{System: system, measured: map[traffic]*sample{}}
	if c.ask, err = c.Asker(harness.OverHTTP); err != nil {
		return nil, err
	}
	for i := range c.updaters {
		c.updaters[i] = c.Updater()
	}
	return c, nil
}

// measure sends one round's requests, and checks their answers when the time has been taken.
func (c *client) measure(ctx context.Context, t traffic, requests []request) error {
	processorBefore, err := c.processorTime(ctx)
	if err != nil {
		return err
	}
	answers, latencies := make([][]byte, len(requests)), make([]time.Duration, len(requests))
	failures := make([]error, t.clients)
	var next atomic.Int64
	var running sync.WaitGroup
	s, tripsBefore, start := c.measured[t], c.roundTrips(), time.Now()
	for id := range t.clients {
		running.Go(func() {
			for i := next.Add(1) - 1; i < int64(len(requests)) && failures[id] == nil; i = next.Add(1) - 1 {
				if t.writes {
					before := c.roundTrips()
					_, latencies[i], failures[id] = c.updaters[id](ctx, requests[i].update)
					if t.looksUp {
						s.trips -= c.roundTrips() - before
					}
				}
				if t.looksUp && failures[id] == nil {
					answers[i], latencies[i], failures[id] = c.ask(ctx, requests[i].query)
				}
			}
		})
	}
	running.Wait()
	pace := time.Since(start) / time.Duration(len(requests))
	s.trips += c.roundTrips() - tripsBefore
	if t.clients == 1 {
		pace = harness.Median(latencies)
	}
	processorAfter, err := c.processorTime(ctx)
	if err := errors.Join(append(failures, err)...); err != nil {
		return err
	}
	s.latencies, s.paces = append(s.latencies, latencies...), append(s.paces, pace)
	s.processor += processorAfter - processorBefore
	for i, r := range requests {
		if !t.looksUp {
			break
		}
		if err := harness.Check(answers[i], r.answer); err != nil {
			return fmt.Errorf("%s: %w", r.query, err)
		}
	}
	return nil
}

func (c *client) roundTrips() int64 {
	if c.RoundTrips == nil {
		return 0
	}
	return c.RoundTrips()
}

func (c *client) processorTime(ctx context.Context) (time.Duration, error) {
	if c.ProcessorTime == nil {
		return 0, nil
	}
	return c.ProcessorTime(ctx)
}
