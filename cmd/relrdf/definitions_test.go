package main

import (
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const subClassOf = " <http://www.w3.org/2000/01/rdf-schema#subClassOf> "

func TestOntologyCommands(t *testing.T) {
	const count = "SELECT (COUNT(*) AS ?n) { ?x a <urn:Artist> }"
	s := newShell(t, "")
	s.ok("store", "create")
	s.ok("update", "INSERT DATA { <urn:monet> a <urn:Painter> }")
	s.write("fine art.ttl", "<urn:Painter>"+subClassOf+"<urn:Artist> ; <urn:label> 'painter' .")
	s.shows(s.ok("ontology", "attach", "fine art.ttl").stderr, `"fine-art"`, "1 axiom.",
		"store set default --entailment")
	s.shows(s.ok("ontology", "list").stdout, "fine-art 1")
	s.shows(s.ok("ontology", "list", "--format", "json").stdout, `"name": "fine-art"`, `"axioms": 1`)
	s.answers("n 0", count)
	s.ok("store", "set", "--entailment", "rdfs")
	s.shows(s.ok("store", "show").stdout, "Entailment: rdfs", "Ontology: fine-art (1 axiom)")
	s.answers("n 1", count)
	s.answers("n 0", count, "--entailment", "none")

	s.shows(s.piping("<urn:a> <urn:b> <urn:c> .").exits(1, "ontology", "attach", "-").stderr, "no axiom")
	s.shows(s.piping("<urn:a> <urn:b> ;").exits(1, "ontology", "attach", "-", "--format", "ttl").stderr, "stdin:1:")
	s.shows(s.exits(1, "ontology", "attach", "fine art.ttl", "--name", "a b").stderr, "an ontology's name")
	s.ok("ontology", "detach", "fine-art")
	s.answers("n 0", count)
	s.shows(s.exits(1, "ontology", "detach", "fine-art").stderr, "does not exist")
}

func TestVirtualGraphCommands(t *testing.T) {
	const query = "CONSTRUCT { ?s <called> ?name } { ?s <pet#name> ?name }"
	source := testenv.SQLite(t)
	testenv.RunScript(t, source, petTables)
	s := newShell(t, "")
	s.ok("view", "create", "--source", source, "--base", "http://e/", "--entailment", "owl")
	s.ok("virtual-graph", "create", "urn:g", query, "--base", "http://e/")
	s.shows(s.ok("virtual-graph", "list").stdout, "urn:g")
	s.shows(s.ok("virtual-graph", "list", "--format", "json").stdout, `"iri": "urn:g"`, query)
	s.shows(s.ok("view", "show").stdout, "Entailment: owl", "Virtual graph: urn:g")
	s.piping(s.ok("virtual-graph", "show", "urn:g").stdout).ok("virtual-graph", "create", "urn:copy", "-")
	s.answers("n 1", `SELECT (COUNT(*) AS ?n) { GRAPH <urn:copy> { ?s <http://e/called> "Rex" } }`)

	s.write("bad.rq", "CONSTRUCT { ?s ?p ?o }\n{ ?s ?p }")
	s.shows(s.exits(1, "virtual-graph", "create", "urn:g", "--file", "bad.rq").stderr, "bad.rq:2:9")
	s.ok("virtual-graph", "drop", "urn:g")
	s.shows(s.exits(1, "virtual-graph", "show", "urn:g").stderr, "does not exist")
	s.exits(1, "virtual-graph", "drop", "urn:g")
}

func TestDefinitionCommandsFailCleanly(t *testing.T) {
	s := newShell(t, "")
	s.exits(2, "store", "set")
	s.exits(2, "store", "set", "--entailment", "full")
	s.exits(2, "store", "create", "--entailment", "full")
	s.exits(2, "view", "create", "--source", "pets.db", "--entailment", "full")
	s.exits(2, "query", "ASK {}", "--entailment", "")
	s.exits(2, "ontology", "attach")
	s.exits(2, "ontology", "attach", "-", "--name", "")
	s.exits(2, "ontology", "list", "--format", "xml")
	s.exits(2, "virtual-graph", "create", "urn:g")
	s.exits(1, "ontology", "attach", "missing.ttl")
	s.exits(1, "store", "set", "--entailment", "owl")
	s.createdNothing()
}
