package main

import (
	"strings"
	"testing"
)

func TestHTTPReportsEachClientsRequest(t *testing.T) {
	var report strings.Builder
	// Without a duration, each client sends one request.
	if err := runHTTP(t.Context(), &report, options{schema: "vertical", products: 2, updateEvery: 4},
		t.TempDir()); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"queries 48 ", "updates 16 ", "0 errors; 0 of 16 acknowledged writes are missing"} {
		if !strings.Contains(strings.Join(strings.Fields(report.String()), " "), want) {
			t.Errorf("no %q in\n%s", want, &report)
		}
	}
}
