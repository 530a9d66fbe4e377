package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

func TestReasoningAgreesWithTheClosure(t *testing.T) {
	o := options{schema: "vertical", ontology: filepath.Join(t.TempDir(), "art.ttl"), instances: 100, classes: 100,
		runs: 1}
	axioms := `@prefix : <http://e/> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
		:Painter rdfs:subClassOf :Artist . :Artist rdfs:subClassOf :Thing . :Work rdfs:subClassOf :Thing .
		:paints rdfs:subPropertyOf :creates; rdfs:domain :Painter . :creates rdfs:range :Work .`
	if err := os.WriteFile(o.ontology, []byte(axioms), 0o600); err != nil {
		t.Fatal(err)
	}
	var report strings.Builder
	if err := runReasoning(t.Context(), &report, o, t.TempDir()); err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{`SELECT \?x { \?x a <http://e/Thing> } +100 `, `the root +100 `, `a leaf +1 `,
		`an instance +4 `} {
		if !regexp.MustCompile(want).MatchString(report.String()) {
			t.Errorf("no %q in the report\n%s", want, &report)
		}
	}
}
