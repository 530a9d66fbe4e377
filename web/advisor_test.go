package web_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestAdvisorTriesAndMoves(t *testing.T) {
	b := newBrowser(t)
	var data strings.Builder
	for i := range 30 {
		fmt.Fprintf(&data, "<urn:s%d> <urn:width> %[1]d ; <urn:height> %[1]d .\n", i)
	}
	b.createStore("s", data.String())
	for _, query := range []string{`SELECT * { ?s <urn:width> ?w ; <urn:height> ?h } # <b>text</b>`,
		`ASK { ?s <urn:width> 3 }`} {
		b.rest("POST", "/stores/s/sparql", "application/sparql-query", query)
	}
	b.signIn("ann", true)
	b.open("#/stores/s/advisor")
	b.see("# <b>text</b>")

	// The first request gets no answer, so that there is time to stop it.
	evaluate[bool](b, `{
		const real = fetch;
		window.fetch = (_, { signal }) => new Promise((_, fail) => { window.fetch = real; signal.onabort = fail; });
		true
	}`)
	b.click("Ask for advice")
	b.click("Stop the advisor")
	b.see("Stopped. The store is unchanged.")

	b.click("Run a trial")
	b.click("Ask for advice")
	b.see("The advice rests on 60 quads and 2 queries.")
	b.see("The answers to 2 queries are the same.")
	b.see("wide table")
	b.until(`document.querySelectorAll('[aria-label^="Time of"] .bar > span').length === 4`)
	b.audit()
	b.click("Save schema and move store")
	b.see("Moved and verified 60 quads")
	b.see("After: s-advised")

	b.click("Record queries")
	b.see("Recording is off.")
	b.click("Clear the workload")
	b.click("Clear")
	b.see("No queries are recorded")
	if workload := b.rest("GET", "/api/v1/stores/s/workload", "", ""); !strings.Contains(workload, "false") {
		t.Errorf("the workload is %s", workload)
	}

	b.click("Ask for advice")
	b.see("There were no queries to time.")
	b.click("Open in the designer")
	b.until(`probe.find("Schema name")?.value === "s-advised2"`)
}
