package harness

import (
	"fmt"
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

// print writes a table with a column for each engine, and each other engine's
// ratio to the first.
func (r *results) print(w io.Writer) error {
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)
	line := func(title string, cells ...string) {
		_, _ = fmt.Fprintf(table, "%-32s\t%s\t\n", title, strings.Join(cells, "\t")) // Flush reports an error
	}
	row := func(title, rows string, value func(engine int) float64) {
		cells := []string{rows, figure(value(0))}
		for i := 1; i < len(r.engines); i++ {
			cells = append(cells, figure(value(i)), figure(value(i)/value(0))+"x")
		}
		line(title, cells...)
	}
	header := []string{"rows", r.engines[0]}
	for _, name := range r.engines[1:] {
		header = append(header, name, "ratio")
	}
	line("", header...)
	row("load (s)", "", func(i int) float64 { return r.loads[i].Duration.Seconds() })
	row("disk (MB)", "", func(i int) float64 { return float64(r.loads[i].Bytes) / 1e6 })
	for _, query := range r.queries {
		row(query.Name+" (ms)", strconv.Itoa(query.rows), func(i int) float64 { return milliseconds(query.medians[i]) })
	}
	row("selective, geometric mean (ms)", "", func(i int) float64 { return r.geometricMean(i, false) })
	row("analytic, geometric mean (ms)", "", func(i int) float64 { return r.geometricMean(i, true) })
	if err := table.Flush(); err != nil {
		return err
	}
	verdict := "The answers agree, and each query is one SQL statement with no residual."
	if len(r.faults) > 0 {
		verdict = "Some checks FAILED."
	}
	_, err := fmt.Fprintf(w, "\n%d triples; medians of %d runs on %d cores; a ratio above 1 favours %s.\n%s\n",
		r.loads[0].Triples, r.runs, runtime.NumCPU(), r.engines[0], verdict)
	return err
}

func (r *results) geometricMean(engine int, analytic bool) float64 {
	var sum, count float64
	for _, query := range r.queries {
		if query.Analytic == analytic {
			sum += math.Log(milliseconds(query.medians[engine]))
			count++
		}
	}
	return math.Exp(sum / count)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

// figure keeps about three digits, and never uses an exponent.
func figure(value float64) string {
	decimals := 0
	for bound := 100.0; value < bound && decimals < 3; bound /= 10 {
		decimals++
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}
