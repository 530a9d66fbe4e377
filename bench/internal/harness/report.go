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

// table has a column for each engine, and each other engine's ratio to the first.
type table struct {
	out     *tabwriter.Writer
	engines int
}

func newTable(w io.Writer, title string, engines []Engine) table {
	t := table{tabwriter.NewWriter(w, 0, 0, 2, ' ', tabwriter.AlignRight), len(engines)}
	header := []string{"rows", engines[0].Name()}
	for _, e := range engines[1:] {
		header = append(header, e.Name(), "ratio")
	}
	t.line(title, header)
	return t
}

func (t table) line(title string, cells []string) {
	_, _ = fmt.Fprintf(t.out, "%-28s\t%s\t\n", title, strings.Join(cells, "\t")) // end reports an error
}

func (t table) row(title, rows string, value func(engine int) float64) {
	cells := []string{rows, figure(value(0))}
	for i := 1; i < t.engines; i++ {
		cells = append(cells, figure(value(i)), figure(value(i)/value(0))+"x")
	}
	t.line(title, cells)
}

func (t table) end() error {
	_, _ = fmt.Fprintln(t.out)
	return t.out.Flush()
}

func (m *measurements) print(w io.Writer) error {
	loads := newTable(w, "loading", m.engines)
	loads.row("time (s)", strconv.FormatInt(m.loads[0].Triples, 10), func(i int) float64 { return m.loads[i].Duration.Seconds() })
	loads.row("disk (MB)", "", func(i int) float64 { return float64(m.loads[i].Bytes) / 1e6 })
	if err := loads.end(); err != nil {
		return err
	}
	for _, r := range m.rounds {
		if err := r.print(w); err != nil {
			return err
		}
	}
	verdict := "The answers agree, and each query is one SQL statement with no residual."
	if len(m.faults) > 0 {
		verdict = "Some checks FAILED."
	} else if len(m.outvoted) > 0 {
		verdict = fmt.Sprintf("Each query is one SQL statement with no residual. One store differs where the others agree:\n%v", errors.Join(m.outvoted...))
	} else if len(m.engines) == 1 {
		verdict = "No other store checked the answers."
	}
	_, err := fmt.Fprintf(w, "Medians of %d selective and %d analytic runs, on %d cores. A ratio above 1 favours %s.\n%s\n",
		m.runs*selectiveRepeats, m.runs, runtime.NumCPU(), m.engines[0].Name(), verdict)
	return err
}

func (r round) print(w io.Writer) error {
	times := newTable(w, string(r.way)+" (ms)", r.engines)
	var selective, analytic []queryResult
	for _, query := range r.queries {
		times.row(query.Name, strconv.Itoa(query.rows), func(i int) float64 { return milliseconds(query.medians[i]) })
		if query.Analytic {
			analytic = append(analytic, query)
		} else {
			selective = append(selective, query)
		}
	}
	if selective != nil {
		times.row("selective, geometric mean", "", func(i int) float64 { return geometricMean(selective, i) })
	}
	if analytic != nil {
		times.row("analytic, geometric mean", "", func(i int) float64 { return geometricMean(analytic, i) })
	}
	return times.end()
}

func geometricMean(queries []queryResult, engine int) float64 {
	var sum float64
	for _, query := range queries {
		sum += math.Log(milliseconds(query.medians[engine]))
	}
	return math.Exp(sum / float64(len(queries)))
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
