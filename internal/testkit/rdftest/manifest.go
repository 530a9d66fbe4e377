package rdftest

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// MF is the namespace of the W3C test manifest vocabulary.
const MF = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#"

// Entry is one test of a W3C manifest. The files that it names are file URLs;
// see Path.
type Entry struct {
	// Graph is the whole manifest, for the properties that have no field here.
	Graph *Graph
	// Manifest is the path of the manifest's file.
	Manifest string
	Node     rdf.Term
	// ID and Type are the local names of the node and of its rdf:type.
	ID, Type       string
	Action, Result rdf.Term
}

// ReadManifest returns the entries of a manifest and of those that it includes.
func ReadManifest(t testing.TB, path string) []Entry {
	t.Helper()
	graph := NewGraph(ReadFile(t, path, ""))
	var entries []Entry
	for _, manifest := range graph.Subjects(rdf.RDFType, rdf.NewIRI(MF+"Manifest")) {
		for _, list := range graph.Objects(manifest, MF+"entries") {
			for _, node := range graph.List(list) {
				entries = append(entries, Entry{
					Graph: graph, Manifest: path, Node: node,
					ID: localName(node), Type: localName(graph.Object(node, rdf.RDFType)),
					Action: graph.Object(node, MF+"action"), Result: graph.Object(node, MF+"result"),
				})
			}
		}
		for _, list := range graph.Objects(manifest, MF+"include") {
			for _, included := range graph.List(list) {
				entries = append(entries, ReadManifest(t, Path(t, included))...)
			}
		}
	}
	return entries
}

// Path returns the path of the file that a manifest names.
func Path(t testing.TB, file rdf.Term) string {
	t.Helper()
	path, err := iri.ToPath(file.Value)
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func localName(t rdf.Term) string { return t.Value[strings.LastIndexAny(t.Value, "#/")+1:] }
