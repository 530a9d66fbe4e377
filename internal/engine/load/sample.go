package load

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

const (
	maxSampleBytes   = 64 << 10
	maxSampleTriples = 1000
	sampleStore      = "example"
)

// FutureCluster is the outcome for a triple that more data like the sample would move to a wide table.
const FutureCluster datamap.Outcome = "future-cluster"

// PlaceSample reads a sample in Turtle, which may use the schema's prefixes. It returns the sample's distinct triples,
// and for each the places that a first load would give it.
func PlaceSample(ctx context.Context, design *schema.Logical, turtle string) ([]rdf.Quad, [][]datamap.Location, error) {
	quads, err := readSample(turtle, design.Namespaces())
	if err != nil {
		return nil, nil, fault.Invalid(err)
	}
	locations, err := locate(ctx, design, quads)
	if err != nil {
		return nil, nil, err
	}
	return quads, locations, addFutureClusters(ctx, design, quads, locations)
}

func locate(ctx context.Context, design *schema.Logical, quads []rdf.Quad) (locations [][]datamap.Location, err error) {
	err = rehearse(ctx, nil, sampleStore, design, func(writer *datamap.Writer) (err error) {
		if err = writer.Insert(ctx, quads); err == nil {
			locations, err = writer.Locate(ctx, quads)
		}
		return err
	})
	return locations, err
}

// addFutureClusters loads the sample again with no minimum size for automatic clusters, because such a relation matches
// nothing until it has a table.
func addFutureClusters(ctx context.Context, design *schema.Logical, quads []rdf.Quad, now [][]datamap.Location) error {
	eager, lowered := *design, map[int]bool{}
	eager.Relations = slices.Clone(eager.Relations)
	for i := range eager.Relations {
		if r := &eager.Relations[i]; r.AutoCluster && r.MinRows > 1 {
			r.MinRows, lowered[i] = 1, true
		}
	}
	if len(lowered) == 0 {
		return nil
	}
	future, err := locate(ctx, &eager, quads)
	for i := range future {
		for _, location := range future[i] {
			same := func(other datamap.Location) bool { return other.Relation == location.Relation }
			if lowered[location.Relation] && location.Outcome == datamap.Stored && !slices.ContainsFunc(now[i], same) {
				location.Outcome = FutureCluster
				now[i] = append(now[i], location)
			}
		}
	}
	return err
}

// readSample returns each triple once.
func readSample(turtle string, prefixes map[string]string) (quads []rdf.Quad, err error) {
	if len(turtle) > maxSampleBytes {
		return nil, fmt.Errorf("a sample may have at most %d KiB", maxSampleBytes>>10)
	}
	var firstLine strings.Builder
	for prefix, namespace := range prefixes {
		if !strings.HasSuffix(prefix, ".") { // A schema allows such a prefix, and Turtle does not.
			fmt.Fprintf(&firstLine, "@prefix %s: <%s> . ", prefix, namespace)
		}
	}
	document := strings.NewReader(firstLine.String() + "\n" + turtle)
	reader := rdf.NewReader(document, rdf.Turtle, rdf.ReaderOptions{Name: "sample"})
	defer func() { _ = reader.Close() }()
	for q, err := range reader.All() {
		if syntax, ok := errors.AsType[*rdf.SyntaxError](err); ok && syntax.Line > 0 {
			syntax.Line--
		}
		if err != nil {
			return nil, err
		}
		if !slices.Contains(quads, q) {
			quads = append(quads, q)
		}
		if len(quads) > maxSampleTriples {
			return nil, fmt.Errorf("a sample may have at most %d triples", maxSampleTriples)
		}
	}
	return quads, nil
}
