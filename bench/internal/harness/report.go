package harness

import (
	"errors"
	"fmt"
	"io"
	"math"
	"runtime"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"
)

// Table aligns tab-separated cells to the right. Only its method Flush reports an error.
type Table struct{ *tabwriter.Writer }

// NewTable returns a table that writes to w.
func NewTable(w io.Writer) Table {
	return Table{tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight)}
}

// Printf adds text to the table.
func (t Table) Printf(format string, args ...any) { _, _ = fmt.Fprintf(t, format, args...) }

// Line adds a row that starts with a title, which is aligned to the left.
func (t Table) Line(title string, cells ...string) {
	t.Printf("%-28s\t%s\t\n", title, strings.Join(cells, "\t"))
}

// header starts a table that has a column for each engine, and for each rival its ratio to the first engine.
func (t Table) header(title string, engines []Engine) {
	cells := []string{"rows", engines[0].Name()}
	for _, e := range engines[1:] {
		cells = append(cells, e.Name(), "ratio")
	}
	t.Line(title, cells...)
}

func (t Table) ratios(title, rows string, engines []Engine, value func(engine int) float64) {
	cells := []string{rows, Figure(value(0))}
	for i := 1; i < len(engines); i++ {
		cells = append(cells, Figure(value(i)), Figure(value(i)/value(0))+"x")
	}
	t.Line(title, cells...)
}

func (m *measurements) print(w io.Writer) error {
	t := NewTable(w)
	t.header("loading", m.engines)
	triples := strconv.FormatInt(m.loads[0].Triples, 10)
	t.ratios("time (s)", triples, m.engines, func(i int) float64 { return m.loads[i].Duration.Seconds() })
	t.ratios("disk (MB)", "", m.engines, func(i int) float64 { return float64(m.loads[i].Bytes) / 1e6 })
	for _, r := range m.rounds {
		t.Printf("\n")
		r.print(t)
	}
	verdict := "The answers agree, and each query is one SQL statement with no residual."
	switch {
	case len(m.faults) > 0:
		verdict = "Some checks FAILED."
	case len(m.outvoted) > 0:
		verdict = "Each query is one SQL statement with no residual. One store differs where the others agree:\n" +
			errors.Join(m.outvoted...).Error()
	case len(m.engines) == 1:
		verdict = "No other store checked the answers."
	}
	t.Printf("\nMedians of %d selective and %d analytic runs, on %d cores. A ratio above 1 favours %s.\n%s\n",
		m.runs*selectiveRepeats, m.runs, runtime.NumCPU(), m.engines[0].Name(), verdict)
	return t.Flush()
}

func (r round) print(t Table) {
	t.header(string(r.way)+" (ms)", r.engines)
	byKind := map[bool][]queryResult{}
	for _, q := range r.queries {
		t.ratios(q.Name, strconv.Itoa(q.rows), r.engines, func(i int) float64 { return Milliseconds(q.medians[i]) })
		byKind[q.Analytic] = append(byKind[q.Analytic], q)
	}
	for _, kind := range []string{"selective", "analytic"} {
		if queries := byKind[kind == "analytic"]; queries != nil {
			t.ratios(kind+", geometric mean", "", r.engines, func(i int) float64 { return geometricMean(queries, i) })
		}
	}
}

func geometricMean(queries []queryResult, engine int) float64 {
	var sum float64
	for _, query := range queries {
		sum += math.Log(Milliseconds(query.medians[engine]))
	}
	return math.Exp(sum / float64(len(queries)))
}

// Milliseconds returns a duration in milliseconds, with their fraction.
func Milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }

// Figure keeps about three digits, and never uses an exponent.
func Figure(value float64) string {
	decimals := 0
	for bound := 100.0; value < bound && decimals < 3; bound /= 10 {
		decimals++
	}
	return strconv.FormatFloat(value, 'f', decimals, 64)
}
