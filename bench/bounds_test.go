package main

import (
	"strings"
	"testing"
)

func TestBoundsChecksEveryAnswer(t *testing.T) {
	var report strings.Builder
	sizes := boundsSizes{names: 1000, things: 110, items: 50, parts: 20, binds: 300}
	if err := runBounds(t.Context(), &report, options{schema: "vertical"}, sizes, t.TempDir()); err != nil {
		t.Fatal(err)
	}
	if lines := strings.Count(report.String(), "\n"); lines != len(sizes.queries())+1 {
		t.Errorf("got the report\n%s", &report)
	}
}
