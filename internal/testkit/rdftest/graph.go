// Package rdftest helps tests read RDF, compare it, and walk W3C manifests.
package rdftest

import (
	"os"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// ReadAll returns a Reader's quads, up to its first error, and closes it.
func ReadAll(reader *rdf.Reader) ([]rdf.Quad, error) {
	var quads []rdf.Quad
	for quad, err := range reader.All() {
		if err != nil {
			return quads, err
		}
		quads = append(quads, quad)
	}
	return quads, nil
}

// Parse returns the quads of text, or fails the test.
func Parse(t testing.TB, format rdf.Format, text string) []rdf.Quad {
	t.Helper()
	quads, err := ReadAll(rdf.NewReader(strings.NewReader(text), format, rdf.ReaderOptions{}))
	if err != nil {
		t.Fatal(err)
	}
	return quads
}

// ReadFile returns the quads of a file, in the format of its extension, or
// fails the test. An empty base stands for the file's URL.
func ReadFile(t testing.TB, path, base string) []rdf.Quad {
	t.Helper()
	format, err := rdf.FormatOfPath(path)
	if err != nil {
		t.Fatal(err)
	}
	if base == "" {
		if base, err = iri.FromPath(path); err != nil {
			t.Fatal(err)
		}
	}
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	quads, err := ReadAll(rdf.NewReader(file, format, rdf.ReaderOptions{Name: path, Base: base}))
	if err != nil {
		t.Fatal(err)
	}
	return quads
}

// Graph answers simple questions about a set of triples, in document order.
type Graph struct {
	objects, subjects map[edge][]rdf.Term
}

type edge struct {
	node      rdf.Term
	predicate string
}

// NewGraph indexes quads, ignoring their graphs.
func NewGraph(quads []rdf.Quad) *Graph {
	g := &Graph{objects: map[edge][]rdf.Term{}, subjects: map[edge][]rdf.Term{}}
	seen := map[rdf.Quad]bool{}
	for _, q := range quads {
		if q.Graph = (rdf.Term{}); seen[q] {
			continue
		}
		seen[q] = true
		out, in := edge{q.Subject, q.Predicate.Value}, edge{q.Object, q.Predicate.Value}
		g.objects[out] = append(g.objects[out], q.Object)
		g.subjects[in] = append(g.subjects[in], q.Subject)
	}
	return g
}

// Objects returns the values of a subject's predicate.
func (g *Graph) Objects(subject rdf.Term, predicate string) []rdf.Term {
	return g.objects[edge{subject, predicate}]
}

// Object returns the first of Objects, or the zero Term.
func (g *Graph) Object(subject rdf.Term, predicate string) rdf.Term {
	if objects := g.Objects(subject, predicate); len(objects) > 0 {
		return objects[0]
	}
	return rdf.Term{}
}

// Subjects returns the nodes whose predicate has the given value.
func (g *Graph) Subjects(predicate string, object rdf.Term) []rdf.Term {
	return g.subjects[edge{object, predicate}]
}

// List returns the members of the collection that starts at head.
func (g *Graph) List(head rdf.Term) []rdf.Term {
	var members []rdf.Term
	for seen := map[rdf.Term]bool{}; !seen[head]; head = g.Object(head, rdf.RDFRest) {
		seen[head] = true
		members = append(members, g.Objects(head, rdf.RDFFirst)...)
	}
	return members
}
