package rdf_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

func liveBytes() int {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int(stats.HeapAlloc)
}

// The keys that give the nodes their meaning come last, as some writers put them.
func TestLargeJSONLDIsNotHeldInMemory(t *testing.T) {
	const nodes = 40_000
	const context = `"@context": {"@vocab": "a:", "@base": "a:", "byID": {"@container": "@id"}}`
	padding := strings.Repeat("x", 200)
	for _, c := range []struct{ start, member, end, graph string }{
		{`[{"@graph": [`, `{"@id": "%d", "p": %q}`, `], "@id": "g", ` + context + `}]`, "a:g"},
		{`{"byID": {`, `"%d": {"p": %q}`, `}, ` + context + `}`, ""},
	} {
		var text strings.Builder
		for i := range nodes {
			fmt.Fprintf(&text, ","+c.member, i, padding)
		}
		document := c.start + text.String()[1:] + c.end
		text.Reset()
		before, count := liveBytes(), 0
		for q, err := range rdf.NewReader(strings.NewReader(document), rdf.JSONLD, rdf.ReaderOptions{}).All() {
			if err != nil {
				t.Fatal(err)
			} else if q.Predicate.Value != "a:p" {
				continue
			} else if q.Subject.Value != fmt.Sprint("a:", count) || q.Object.Value != padding ||
				q.Graph.Value != c.graph {
				t.Fatalf("quad %d is %s", count, q)
			}
			if count++; count == nodes/2 && liveBytes()-before > len(document)/2 {
				t.Errorf("%s: %d bytes are held for a document of %d", c.start, liveBytes()-before, len(document))
			}
		}
		if runtime.KeepAlive(document); count != nodes || quota.Temp.Used() != 0 {
			t.Errorf("%s: got %d quads, and %d bytes of temporary files are left", c.start, count, quota.Temp.Used())
		}
	}
}
