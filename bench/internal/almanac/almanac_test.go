package almanac

import (
	"errors"
	"io"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func TestDataIsIrregularAndHasNoDuplicates(t *testing.T) {
	var text, again strings.Builder
	if err := errors.Join(Workload(200).Write(&text), Workload(200).Write(&again)); err != nil ||
		text.String() != again.String() {
		t.Fatalf("two runs differ, or fail: %v", err)
	}
	reader := rdf.NewReader(strings.NewReader(text.String()), rdf.NQuads, rdf.ReaderOptions{})
	defer reader.Close()
	quads, predicates, graphs := map[rdf.Quad]bool{}, map[rdf.Term]bool{}, map[rdf.Term]bool{}
	for {
		quad, err := reader.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil || quads[quad] {
			t.Fatalf("%v is repeated, or: %v", quad, err)
		}
		quads[quad], predicates[quad.Predicate], graphs[quad.Graph] = true, true, true
	}
	if len(quads) < 200*260 || len(quads) > 200*300 || len(predicates) < 2000 || len(graphs) < 150 {
		t.Errorf("%d quads, %d predicates, %d graphs", len(quads), len(predicates), len(graphs))
	}
}

func TestSelectiveQueriesVary(t *testing.T) {
	for _, query := range Workload(7200).Queries {
		if !query.Analytic && query.Text(0) == query.Text(1) {
			t.Errorf("%s has no constant that varies", query.Name)
		}
	}
}
