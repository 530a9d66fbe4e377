package harness

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"runtime"
	"slices"
	"time"

	"github.com/relrdf/relrdf/bench/internal/workload"
)

// A selective query is run this many times as often as an analytic one, being quick and noisy.
const selectiveRepeats = 10

// measurements holds the results of comparing the first engine with the others, its rivals.
type measurements struct {
	engines []Engine
	runs    int
	loads   []LoadResult
	rounds  []round
	faults  []error
	// outvoted has the differences from one rival on queries where another rival agrees with the first engine.
	outvoted []error
}

// round has the times of the engines that can be asked in one way.
type round struct {
	way     Way
	engines []Engine
	askers  []Asker
	queries []queryResult
}

type queryResult struct {
	workload.Query
	// rows is the median size of the answers.
	rows    int
	medians []time.Duration
}

func measure(
	ctx context.Context, engines []Engine, path string, queries []workload.Query, runs int,
) (*measurements, error) {
	m := &measurements{engines: engines, runs: runs}
	if err := m.load(ctx, path); err != nil {
		return nil, err
	}
	for i, way := range []Way{InProcess, OverHTTP} {
		r := round{way: way}
		for _, e := range engines {
			asker, err := e.Asker(way)
			if err != nil {
				return nil, fmt.Errorf("%s %s: %w", e.Name(), way, err)
			}
			if asker != nil {
				r.engines, r.askers = append(r.engines, e), append(r.askers, asker)
			}
		}
		for _, query := range queries {
			log.Printf("running %s %s", query.Name, way)
			if err := m.measureQuery(ctx, &r, query, m.texts(query, i)); err != nil {
				return nil, fmt.Errorf("%s %s: %w", query.Name, way, err)
			}
		}
		m.rounds = append(m.rounds, r)
	}
	return m, nil
}

func (m *measurements) load(ctx context.Context, path string) error {
	for _, e := range m.engines {
		log.Printf("loading into %s", e.Name())
		load, err := e.Load(ctx, path)
		if err != nil {
			return fmt.Errorf("loading into %s: %w", e.Name(), err)
		}
		m.loads = append(m.loads, load)
		if first := m.loads[0].Triples; load.Triples != first {
			fault := fmt.Errorf("%s holds %d triples, %s %d", m.engines[0].Name(), first, e.Name(), load.Triples)
			m.faults = append(m.faults, fault)
		}
	}
	return nil
}

// counts returns how many of a query's runs only warm the caches, and how many are timed.
func (m *measurements) counts(query workload.Query) (warming, timed int) {
	if query.Analytic {
		return 1, m.runs
	}
	return 3 * m.runs * selectiveRepeats, m.runs * selectiveRepeats
}

// texts returns a query's variants for one round.
func (m *measurements) texts(query workload.Query, round int) []string {
	warming, timed := m.counts(query)
	count := warming + timed
	texts := make([]string, count)
	for i := range texts {
		texts[i] = query.Text(round*count + i)
	}
	return texts
}

func (m *measurements) measureQuery(ctx context.Context, r *round, query workload.Query, texts []string) error {
	result := queryResult{Query: query}
	warming, _ := m.counts(query)
	var wanted [][]Solution
	var differences []error
	for i, e := range r.engines {
		answers, times, err := askAll(ctx, r.askers[i], texts)
		if err != nil {
			return fmt.Errorf("%s: %w", e.Name(), err)
		}
		result.medians = append(result.medians, Median(times[warming:]))
		if i == 0 {
			wanted = answers
		} else if err := compareAll(wanted, answers, texts, query.Ordered, e); err != nil {
			err = fmt.Errorf("%s %s: %s and %s disagree: %w", query.Name, r.way, r.engines[0].Name(), e.Name(), err)
			differences = append(differences, err)
		}
		if checker, ok := e.(PlanChecker); ok && r.way == InProcess {
			if err := checker.CheckPlan(ctx, texts[0]); err != nil {
				m.faults = append(m.faults, fmt.Errorf("%s: %s: %w", query.Name, e.Name(), err))
			}
		}
	}
	if confirmed := len(differences) < len(r.engines)-1; confirmed {
		m.outvoted = append(m.outvoted, differences...)
	} else {
		m.faults = append(m.faults, differences...)
	}
	sizes := make([]int, len(wanted))
	for i, answer := range wanted {
		sizes[i] = len(answer)
	}
	result.rows = Median(sizes)
	r.queries = append(r.queries, result)
	return nil
}

// askAll runs the queries, and parses their answers only after the last, so that parsing disturbs no timing.
func askAll(ctx context.Context, ask Asker, texts []string) (answers [][]Solution, times []time.Duration, err error) {
	runtime.GC() // of what earlier checks left
	documents, times := make([][]byte, len(texts)), make([]time.Duration, len(texts))
	for i, text := range texts {
		if documents[i], times[i], err = ask(ctx, text); err != nil {
			return nil, nil, err
		}
	}
	answers = make([][]Solution, len(texts))
	for i, document := range documents {
		if answers[i], err = readAnswer(document); err != nil {
			return nil, nil, err
		}
	}
	return answers, times, nil
}

func compareAll(wanted, answers [][]Solution, texts []string, ordered bool, e Engine) error {
	places := exact
	if rounder, ok := e.(Rounder); ok {
		places = rounder.DecimalPlaces()
	}
	for i, answer := range answers {
		if err := compare(wanted[i], answer, ordered, places); err != nil {
			return fmt.Errorf("%w\nfor\n%s", err, texts[i])
		}
	}
	return nil
}

// Median returns the median of values, which it sorts.
func Median[T ~int | ~int64](values []T) T {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// Run measures the engines on a data file and its queries, and prints a report. If a check has failed, it then returns
// an error. Otherwise it draws the ratios in the file chart, unless that is empty.
func Run(
	ctx context.Context, report io.Writer, engines []Engine, path string, all []workload.Query, runs int, chart string,
) error {
	measured, err := measure(ctx, engines, path, all, runs)
	if err == nil {
		err = measured.print(report)
	}
	switch {
	case err != nil:
		return err
	case len(measured.faults) > 0:
		return fmt.Errorf("%d checks failed:\n%w", len(measured.faults), errors.Join(measured.faults...))
	case chart != "":
		return os.WriteFile(chart, []byte(measured.chart()), 0o600)
	}
	return nil
}
