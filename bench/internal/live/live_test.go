package live

import (
	"context"
	"io"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/bench/internal/bibliography"
	"github.com/relrdf/relrdf/bench/internal/harness"
)

// forgetful acknowledges every request, and finds nothing.
type forgetful struct{ harness.Writable }

func (forgetful) Name() string                               { return "forgetful" }
func (f forgetful) Asker(harness.Way) (harness.Asker, error) { return f.Updater(), nil }

func (forgetful) Updater() harness.Asker {
	return func(context.Context, string) ([]byte, time.Duration, error) {
		return []byte(`{"head": {"vars": ["paper"]}, "results": {"bindings": []}}`), time.Millisecond, nil
	}
}

func TestWrongAnswersAndLostWritesFailTheRun(t *testing.T) {
	for only, want := range map[string]string{
		"look-up": "forgetful, look-up: PREFIX",
		"after":   "forgetful, look-up after a write: PREFIX",
		"writes":  "acknowledged writes: 0 rows against 12",
		"typo":    "no kind of request",
	} {
		papers, _ := bibliography.Write(io.Discard, 3)
		err := Run(t.Context(), io.Discard, []System{{Writable: forgetful{}}}, papers, Options{1, 3, only})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", only, err, want)
		}
	}
}
