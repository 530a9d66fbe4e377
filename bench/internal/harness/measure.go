package harness

import (
	"context"
	"fmt"
	"log"
	"runtime"
	"slices"
	"time"

	"github.com/relrdf/relrdf/bench/shop"
)

// results has, in each slice of measurements, one for each engine. The first
// Engine is the one that the others are compared with.
type results struct {
	engines []string
	runs    int
	loads   []LoadResult
	queries []queryResult
	faults  []error
}

type queryResult struct {
	shop.Query
	rows    int
	medians []time.Duration
}

func measure(ctx context.Context, engines []Engine, path string, queries []shop.Query, runs int) (*results, error) {
	r := &results{runs: runs}
	for _, e := range engines {
		log.Printf("loading into %s", e.Name())
		load, err := e.Load(ctx, path)
		if err != nil {
			return nil, fmt.Errorf("loading into %s: %w", e.Name(), err)
		}
		r.engines, r.loads = append(r.engines, e.Name()), append(r.loads, load)
		if first := r.loads[0].Triples; load.Triples != first {
			r.faults = append(r.faults, fmt.Errorf("%s holds %d triples, %s %d", r.engines[0], first, e.Name(), load.Triples))
		}
	}
	for _, query := range queries {
		log.Printf("running %s", query.Name)
		if err := r.measureQuery(ctx, engines, query); err != nil {
			return nil, fmt.Errorf("%s: %w", query.Name, err)
		}
	}
	return r, nil
}

func (r *results) measureQuery(ctx context.Context, engines []Engine, query shop.Query) error {
	result := queryResult{Query: query}
	var first []Solution
	for i, e := range engines {
		answer, err := e.Answer(ctx, query.Text) // which also warms the caches
		if err != nil {
			return fmt.Errorf("%s: %w", e.Name(), err)
		}
		if i == 0 {
			first, result.rows = answer, len(answer)
		} else if err := compare(first, answer, query.Ordered); err != nil {
			r.faults = append(r.faults, fmt.Errorf("%s: %s and %s disagree: %w", query.Name, r.engines[0], e.Name(), err))
		}
		if checker, ok := e.(PlanChecker); ok {
			if err := checker.CheckPlan(ctx, query.Text); err != nil {
				r.faults = append(r.faults, fmt.Errorf("%s: %s: %w", query.Name, e.Name(), err))
			}
		}
		runtime.GC() // of what the checks left
		times := make([]time.Duration, r.runs)
		for run := range times {
			if times[run], err = e.Time(ctx, query.Text); err != nil {
				return fmt.Errorf("%s: %w", e.Name(), err)
			}
		}
		result.medians = append(result.medians, median(times))
	}
	r.queries = append(r.queries, result)
	return nil
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return (times[(len(times)-1)/2] + times[len(times)/2]) / 2
}
