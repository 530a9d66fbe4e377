package live

import (
	"context"
	"fmt"
	"io"
	"runtime"
	"slices"

	"github.com/relrdf/relrdf/bench/internal/harness"
)

const legend = `
Medians of %d rounds of %d requests, on %d cores. With one client a time is a request's latency, and with several it
is the round's time for each request. "99%%" is a latency. A ratio above 1 favours relrdf. The processor time is that
of relrdf's server alone, and for a look-up after a write it includes the write.
Every answer was right, and all %d writes arrived in each store.

Durability:
`

func printReport(ctx context.Context, w io.Writer, clients []*client, chosen []traffic, o Options, writes int) error {
	table := harness.NewTable(w)
	rival := slices.IndexFunc(clients, func(c *client) bool { return c.Rival })
	for _, t := range chosen {
		table.Line(t.name, "ms", "per second", "99% (ms)", "ratio", "round trips", "processor (ms)")
		for _, c := range clients {
			s := c.measured[t]
			pace, count := harness.Milliseconds(harness.Median(s.paces)), float64(len(s.latencies))
			slices.Sort(s.latencies)
			slowest := harness.Milliseconds(s.latencies[(len(s.latencies)-1)*99/100])
			var ratio, trips, processor string
			if rival >= 0 && !c.Rival {
				theirs := harness.Milliseconds(harness.Median(clients[rival].measured[t].paces))
				ratio = harness.Figure(theirs/pace) + "x"
			}
			if c.RoundTrips != nil {
				trips = fmt.Sprintf("%.2f", float64(s.trips)/count)
			}
			if c.ProcessorTime != nil {
				processor = fmt.Sprintf("%.2f", harness.Milliseconds(s.processor)/count)
			}
			table.Line("  "+c.Name(), harness.Figure(pace), fmt.Sprintf("%.0f", 1000/pace), harness.Figure(slowest),
				ratio, trips, processor)
		}
	}
	table.Printf(legend, o.Rounds, o.Requests, runtime.NumCPU(), writes)
	for _, c := range clients {
		settings, err := c.Durability(ctx)
		if err != nil {
			return err
		}
		table.Printf("  %s: %s\n", c.Name(), settings)
	}
	return table.Flush()
}
