package harness

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/bench/shop"
	"github.com/relrdf/relrdf/rdf"
)

func column(datatype string, values ...string) (answer []Solution) {
	for _, value := range values {
		answer = append(answer, Solution{"x": rdf.NewLiteral(value, datatype)})
	}
	return answer
}

func TestCompare(t *testing.T) {
	for _, c := range []struct {
		a, b           []Solution
		ordered, agree bool
	}{
		{column(rdf.XSDDecimal, "12.50", "3.0"), column(rdf.XSDDecimal, "12.5", "3"), true, true},
		{column(rdf.XSDInteger, "010"), column(rdf.XSDInteger, "10"), true, true},
		{column(rdf.XSDDecimal, "1.000000000000000001"), column(rdf.XSDDecimal, "1"), false, false},
		{column(rdf.XSDDecimal, "1"), column(rdf.XSDInteger, "1"), false, false},
		{column(rdf.XSDString, "01"), column(rdf.XSDString, "1"), false, false},
		{column(rdf.XSDString, "a", "b"), column(rdf.XSDString, "b", "a"), false, true},
		{column(rdf.XSDString, "a", "b"), column(rdf.XSDString, "b", "a"), true, false},
		{column(rdf.XSDString, "a", "a", "b"), column(rdf.XSDString, "a", "b", "b"), false, false},
		{column(rdf.XSDString, ""), []Solution{{}}, false, false},
	} {
		if err := compare(c.a, c.b, c.ordered); (err == nil) != c.agree {
			t.Errorf("%v against %v: %v", c.a, c.b, err)
		}
	}
}

// fixedEngine gives one answer in one time.
type fixedEngine struct {
	value    string
	duration time.Duration
	plan     error
}

func (e fixedEngine) Name() string                            { return "engine" }
func (e fixedEngine) Close() error                            { return nil }
func (e fixedEngine) CheckPlan(context.Context, string) error { return e.plan }

func (e fixedEngine) Load(context.Context, string) (LoadResult, error) {
	return LoadResult{e.duration, 1, 1}, nil
}

func (e fixedEngine) Answer(context.Context, string) ([]Solution, error) {
	return column(rdf.XSDString, e.value), nil
}

func (e fixedEngine) Time(context.Context, string) (time.Duration, error) { return e.duration, nil }

func TestMeasureReportsFaultsAndRatios(t *testing.T) {
	engines := []Engine{fixedEngine{"a", 2 * time.Millisecond, errors.New("two statements")}, fixedEngine{"b", 5 * time.Millisecond, nil}}
	r, err := measure(t.Context(), engines, "", []shop.Query{{Name: "q", Analytic: true}}, 2)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	err = r.print(&out)
	report := strings.Join(strings.Fields(out.String()), " ")
	if err != nil || len(r.faults) != 2 || !strings.Contains(report, "FAILED") ||
		!strings.Contains(report, "analytic, geometric mean (ms) 2.00 5.00 2.50x") {
		t.Errorf("%v, faults %v\n%s", err, r.faults, out.String())
	}
}

func TestMissingPythonSaysWhatToInstall(t *testing.T) {
	_, err := OpenOxigraph(t.Context(), filepath.Join(t.TempDir(), "python"), t.TempDir())
	if !strings.Contains(fmt.Sprint(err), "pip install pyoxigraph") {
		t.Errorf("got %v", err)
	}
}
