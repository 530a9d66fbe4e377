package main

import "testing"

func TestBindGivesVariablesTheirTerms(t *testing.T) {
	const moon = "s=<http://example.org/space/Moon>"
	withPlanets(t, func(_ *testing.T, s shell) {
		s.ok("update", space+"INSERT { ?s :note ?text } WHERE { }", "--bind", moon, "--bind", `text="a=b, \"c\" }"@en`)
		const query = space + "SELECT ?text { ?s :note ?text }"
		s.shows(s.ok("query", query, "--bind", moon, "--format", "tsv").stdout, `"a=b, \"c\" }"@en`)
		s.shows(s.ok("explain", query, "--bind", moon).stdout, "Moon")
		s.shows(s.exits(exitUsage, "query", query, "--bind", "s=Moon").stderr, "an IRI needs angle brackets")
	})
}
