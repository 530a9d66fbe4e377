package sparqltest

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

// Runner runs tests on one engine.
type Runner struct {
	Engine Engine
	// KnownFailures gives, by ID, the reason why a test's answer is not the one
	// that it wants. A listed test that passes, or ends in an error, fails the run.
	KnownFailures map[string]string
	// Inspect, if set, is called after each query, while its dataset is open.
	Inspect func(t *testing.T, test *Test, dataset Dataset, request Request)
}

// Run runs each test as a subtest of t, one at a time. Queries on equal data
// share a dataset, which is made only if one of them is chosen to run.
func (r Runner) Run(t *testing.T, tests []Test) {
	t.Helper()
	for _, batch := range batches(tests) {
		var dataset Dataset
		for _, test := range batch {
			t.Run(test.ID, func(t *testing.T) {
				request := Request{Text: test.Text, Base: test.Base}
				if test.Services != nil {
					test, request = serveEndpoints(t, test)
				}
				if dataset == nil {
					opened, err := r.Engine(t.Context(), test.Data)
					must(t, err)
					dataset = opened
				}
				r.run(t, &test, dataset, request)
			})
		}
		if dataset != nil {
			must(t, dataset.Drop(t.Context()))
		}
	}
}

func (r Runner) run(t *testing.T, test *Test, dataset Dataset, request Request) {
	got, err := answer(t.Context(), test, dataset, request)
	reason, listed := r.KnownFailures[test.ID]
	if err != nil {
		t.Errorf("%v\n%.2000s", err, test.Text)
	} else {
		switch difference := test.Check(got); {
		case difference != nil && listed:
			t.Logf("known failure: %s\n%v", reason, difference)
		case difference != nil:
			t.Errorf("%v\n%.2000s", difference, test.Text)
		case listed:
			t.Errorf("this test passes, but is listed as a known failure: %s", reason)
		}
	}
	if r.Inspect != nil && test.Query != nil {
		r.Inspect(t, test, dataset, request)
	}
}

func answer(ctx context.Context, test *Test, dataset Dataset, request Request) (Answer, error) {
	if test.Query != nil {
		return dataset.Query(ctx, request)
	}
	if err := dataset.Update(ctx, request); err != nil {
		return Answer{}, err
	}
	quads, err := dataset.Quads(ctx)
	return Answer{Quads: quads}, err
}

// batches groups the tests that can share a dataset.
func batches(tests []Test) [][]Test {
	var all [][]Test
	byData := map[string]int{}
	for _, test := range tests {
		key := test.ID
		if test.Query != nil && test.Services == nil {
			key = dataKey(test.Data)
		}
		if _, seen := byData[key]; !seen {
			byData[key] = len(all)
			all = append(all, nil)
		}
		all[byData[key]] = append(all[byData[key]], test)
	}
	return all
}

func dataKey(data []rdf.Quad) string {
	var key strings.Builder
	for _, quad := range data {
		fmt.Fprintln(&key, quad)
	}
	return key.String()
}
