package harness

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/bench/internal/workload"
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
		if err := compare(c.a, c.b, c.ordered, exact); (err == nil) != c.agree {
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

// Asker's answer is right except for the query "3".
func (e fixedEngine) Asker(Way) (Asker, error) {
	return func(_ context.Context, query string) ([]byte, time.Duration, error) {
		value := query
		if query == "3" {
			value = e.value
		}
		return fmt.Appendf(nil, `{"head":{"vars":["x"]},"results":{"bindings":[{"x":{"type":"literal","value":%q}}]}}`,
			value), e.duration, nil
	}, nil
}

func TestMeasureChecksEveryVariantAndReportsRatios(t *testing.T) {
	engines := []Engine{fixedEngine{"a", 2 * time.Millisecond, errors.New("two statements")},
		fixedEngine{"b", 5 * time.Millisecond, nil}}
	m, err := measure(t.Context(), engines, "", []workload.Query{{Name: "q", Text: strconv.Itoa, Analytic: true}}, 3)
	if err != nil {
		t.Fatal(err)
	}
	var out strings.Builder
	err = m.print(&out)
	report := strings.Join(strings.Fields(out.String()), " ")
	if err != nil || len(m.faults) != 2 || !strings.Contains(report, "FAILED") ||
		strings.Count(report, "analytic, geometric mean 2.00 5.00 2.50x") != 2 {
		t.Errorf("%v, faults %v\n%s", err, m.faults, out.String())
	}
}

func TestRoundingHidesOnlyLaterPlaces(t *testing.T) {
	third := column(rdf.XSDDecimal, "0.333333")
	if compare(third, column(rdf.XSDDecimal, "0.3333"), false, 3) != nil ||
		compare(third, column(rdf.XSDDecimal, "0.334"), false, 3) == nil {
		t.Error("want three places compared, and no more")
	}
}

func TestMissingVirtuosoSaysWhatToInstall(t *testing.T) {
	t.Setenv("PATH", t.TempDir())
	if _, err := OpenVirtuoso(t.Context(), t.TempDir()); !strings.Contains(fmt.Sprint(err),
		"virtuoso-opensource-7-bin") {
		t.Errorf("got %v", err)
	}
}

func TestMissingPythonSaysWhatToInstall(t *testing.T) {
	_, err := OpenOxigraph(t.Context(), filepath.Join(t.TempDir(), "python"), t.TempDir())
	if !strings.Contains(fmt.Sprint(err), "pip install pyoxigraph") {
		t.Errorf("got %v", err)
	}
}

func TestChartDrawsALossToTheLeft(t *testing.T) {
	engines := []Engine{fixedEngine{duration: 10 * time.Millisecond}, fixedEngine{duration: time.Millisecond},
		fixedEngine{duration: time.Second}}
	m, err := measure(t.Context(), engines, "", []workload.Query{{Name: "a<b", Text: strconv.Itoa, Analytic: true}}, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`x="190\.0" y="\d+" width="130\.0"`, `x="320\.0" y="\d+" width="260\.0"`,
		`>a&lt;b<`} {
		if chart := m.chart(); !regexp.MustCompile(want).MatchString(chart) {
			t.Errorf("no %s in\n%s", want, chart)
		}
	}
}

func TestADifferenceFailsUnlessAnotherStoreAgrees(t *testing.T) {
	for third, want := range map[string][2]int{"a": {0, 1}, "b": {2, 0}, "c": {2, 0}} {
		engines := []Engine{fixedEngine{value: "a"}, fixedEngine{value: "b"}, fixedEngine{value: third}}
		m, err := measure(t.Context(), engines, "",
			[]workload.Query{{Name: "q", Text: strconv.Itoa, Analytic: true}}, 3)
		if err != nil || [2]int{len(m.faults), len(m.outvoted)} != want {
			t.Errorf("with %s: %v, and the faults %v, outvoted %v", third, err, m.faults, m.outvoted)
		}
	}
}
