package api

import (
	"context"
	"io"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

// analysisOptions are what containment and minimisation share.
type analysisOptions struct {
	Base       string `json:"base,omitempty" jsonschema:"Resolves relative IRIs; by default the store's endpoint"`
	Entailment string `json:"entailment,omitempty" jsonschema:"none, rdfs or owl; by default the store's"`
}

type containmentRequest struct {
	First      string `json:"first" jsonschema:"The query whose solutions may all be the second's"`
	Second     string `json:"second"`
	Equivalent bool   `json:"equivalent,omitempty" jsonschema:"Tests both directions"`
	analysisOptions
}

type containmentAnswer struct {
	Answer         string          `json:"answer" jsonschema:"yes, no or unknown"`
	Reason         string          `json:"reason,omitempty" jsonschema:"Why the answer is unknown"`
	Counterexample *counterexample `json:"counterexample,omitempty" jsonschema:"Why the answer is no"`
}

type counterexample struct {
	Graph    string            `json:"graph" jsonschema:"Turtle, to be read together with the ontology"`
	Solution map[string]string `json:"solution"`
	Reversed bool              `json:"reversed" jsonschema:"The second query has the solution, and the first lacks it"`
}

type minimizeRequest struct {
	Query string `json:"query"`
	analysisOptions
}

type minimizedQuery struct {
	Query    string   `json:"query" jsonschema:"The text as given if nothing was removed"`
	Removals []string `json:"removals" jsonschema:"What went and why, one sentence each"`
	Warnings []string `json:"warnings" jsonschema:"Why the query may not be as small as it could be"`
}

func containmentRoutes() []route {
	return []route{
		on("POST", storePath+"/containment", wholeStoreReader, exchanges(largeBody, testContainment), "testContainment",
			"Tell whether, under the store's ontology, each solution of one query is one of another"),
		on("POST", storePath+"/minimize", wholeStoreReader, exchanges(largeBody, minimize),
			"minimize", "Give a query without the patterns and branches that the rest implies"),
	}
}

// readAxioms reads the store's ontology for an entailment, by default the store's.
func readAxioms(ctx context.Context, c *call, entailment string) (_ relrdf.Axioms, err error) {
	if entailment == "" {
		if entailment, err = defaultEntailment(ctx, c); err != nil {
			return relrdf.Axioms{}, err
		}
	}
	return c.store.Axioms(ctx, entailment)
}

func testContainment(c *call, request containmentRequest) (containmentAnswer, error) {
	compare := relrdf.Contained
	if request.Equivalent {
		compare = relrdf.Equivalent
	}
	a, b := c.queryText("first", request.First, request.Base), c.queryText("second", request.Second, request.Base)
	return compute(c, c.timedTask("containment", a.Text), func(ctx context.Context) (containmentAnswer, error) {
		axioms, err := readAxioms(ctx, c, request.Entailment)
		if err != nil {
			return containmentAnswer{}, err
		}
		outcome, err := compare(a, b, axioms)
		answer := containmentAnswer{Answer: outcome.Answer, Reason: outcome.Reason}
		if outcome.Answer == "no" {
			answer.Counterexample, err = counterexampleOf(outcome)
		}
		return answer, err
	})
}

func counterexampleOf(outcome relrdf.Containment) (*counterexample, error) {
	solution := map[string]string{}
	for name, term := range outcome.Solution {
		solution[name] = term.String()
	}
	var graph strings.Builder
	err := writeQuads(&graph, rdf.Turtle, outcome.Prefixes, outcome.Graph)
	return &counterexample{graph.String(), solution, outcome.Reversed}, err
}

func writeQuads(w io.Writer, format rdf.Format, prefixes map[string]string, quads []rdf.Quad) error {
	writer := rdf.NewWriter(w, format, rdf.WriterOptions{Prefixes: prefixes})
	for _, quad := range quads {
		if err := writer.Write(quad); err != nil {
			return err
		}
	}
	return writer.Close()
}

func minimize(c *call, request minimizeRequest) (minimizedQuery, error) {
	return compute(c, c.timedTask("minimisation", request.Query), func(ctx context.Context) (minimizedQuery, error) {
		smaller, err := c.store.Minimize(ctx, c.queryText("query", request.Query, request.Base), request.Entailment)
		return minimizedQuery{smaller.Text, list(smaller.Removals), list(smaller.Warnings)}, err
	})
}
