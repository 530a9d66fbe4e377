package main

import (
	"regexp"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/bench/internal/music"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestViewsAgreeWithHandWrittenSQL(t *testing.T) {
	var report strings.Builder
	if err := runViews(t.Context(), &report, options{db: testenv.Postgres(t), albums: 200, runs: 1},
		t.TempDir()); err != nil {
		t.Fatal(err)
	}
	if rows := regexp.MustCompile(`(?m) [1-9]\d*( +\d+\.\d+){3}$`).FindAllString(report.String(),
		-1); len(rows) != len(music.Queries()) {
		t.Errorf("got the report\n%s", &report)
	}
}
