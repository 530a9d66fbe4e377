package view

import (
	"bytes"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
)

const rr = "http://www.w3.org/ns/r2rml#"

var (
	// The starts of documents, after white space and comments.
	turtleStart = regexp.MustCompile(`^(?:\s|#[^\n]*\n)*(?:@prefix|@base|(?i:prefix\s+[^\s:]*:\s*<|base\s*<)|<|_:|\[)`)
	xmlStart    = regexp.MustCompile(`^\s*<(?:\?xml|!|[\w.:-]+\s+xml)`)
	turtleBase  = regexp.MustCompile(`(?m)^\s*(?:@base|(?i:base))\s*<([^>\\\s]*)>`)
)

// rdfFormatOf tells R2RML from YAML and plain JSON.
func rdfFormatOf(text []byte) (format rdf.Format, isRDF bool) {
	switch {
	case json.Valid(text):
		var top map[string]json.RawMessage
		isGiven := func(key string) bool { return top[key] != nil }
		if json.Unmarshal(text, &top) == nil && slices.ContainsFunc(topKeys, isGiven) {
			return "", false
		}
		return rdf.JSONLD, bytes.Contains(text, []byte("r2rml"))
	case xmlStart.Match(text):
		return rdf.RDFXML, true
	}
	// TriG includes Turtle and N-Triples.
	return rdf.TriG, turtleStart.Match(text)
}

var r2rmlProperties = strings.Fields(`child class column constant datatype graph graphMap inverseExpression
	joinCondition language logicalTable object objectMap parent parentTriplesMap predicate predicateMap
	predicateObjectMap sqlQuery sqlVersion subject subjectMap tableName template termType`)

// mappingGraph is an R2RML document. It keeps the first fault, after which what it returns is not used.
type mappingGraph struct {
	name   string
	values map[nodeProperty][]rdf.Term
	// triplesMaps is in the document's order, and current is the one being read.
	triplesMaps []rdf.Term
	current     rdf.Term
	prefixes    map[string]string
	err         error
}

type nodeProperty struct {
	node     rdf.Term
	property string
}

func readMappingGraph(name string, text []byte, format rdf.Format, base string) (*mappingGraph, error) {
	g := &mappingGraph{name: name, values: map[nodeProperty][]rdf.Term{}}
	reader := rdf.NewReader(bytes.NewReader(text), format, rdf.ReaderOptions{Name: name, Base: base})
	seen, isMap := map[rdf.Quad]bool{}, map[rdf.Term]bool{}
	for quad, err := range reader.All() {
		if err != nil {
			return nil, fault.Invalid(err)
		}
		quad.Graph = rdf.Term{}
		property, ours := strings.CutPrefix(quad.Predicate.Value, rr)
		if ours && !slices.Contains(r2rmlProperties, property) {
			return nil, fault.Invalidf("%s: R2RML has no property rr:%s%s",
				name, property, suggestion(property, r2rmlProperties))
		}
		if ours && !seen[quad] {
			key := nodeProperty{quad.Subject, property}
			g.values[key], seen[quad] = append(g.values[key], quad.Object), true
		}
		marksMap := property == rdf.RDFType && quad.Object == rdf.NewIRI(rr+"TriplesMap") ||
			slices.Contains([]string{"logicalTable", "subjectMap", "subject", "predicateObjectMap"}, property)
		if marksMap && !isMap[quad.Subject] {
			g.triplesMaps, isMap[quad.Subject] = append(g.triplesMaps, quad.Subject), true
		}
	}
	if len(g.triplesMaps) == 0 {
		return nil, fault.Invalidf("%s: the document has no R2RML triples map", name)
	}
	g.prefixes = map[string]string{}
	for prefix, namespace := range reader.Prefixes() {
		if namespace != rr {
			g.prefixes[prefix] = namespace
		}
	}
	return g, nil
}

func (g *mappingGraph) fail(err error) {
	if g.err != nil {
		return
	}
	place := g.current.String()
	if g.current.Kind == rdf.Blank {
		place = fmt.Sprint("number ", slices.Index(g.triplesMaps, g.current)+1)
	}
	g.err = fmt.Errorf("%s: triples map %s: %w", g.name, place, err)
}

func (g *mappingGraph) failf(format string, args ...any) { g.fail(fault.Invalidf(format, args...)) }

func (g *mappingGraph) all(node rdf.Term, property string) []rdf.Term {
	return g.values[nodeProperty{node, property}]
}

// optional returns the zero term for a property without a value.
func (g *mappingGraph) optional(node rdf.Term, property string) rdf.Term {
	values := g.all(node, property)
	if len(values) == 0 {
		return rdf.Term{}
	}
	if len(values) > 1 {
		g.failf("rr:%s is given %d times, but only one is allowed", property, len(values))
	}
	return values[0]
}

func (g *mappingGraph) text(node rdf.Term, property string) (string, bool) {
	value := g.optional(node, property)
	if !value.IsZero() && value.Kind != rdf.Literal {
		g.failf("rr:%s must be a string, not %s", property, value)
	}
	return value.Value, !value.IsZero()
}

func (g *mappingGraph) iri(node rdf.Term, property string) string {
	value := g.optional(node, property)
	if !value.IsZero() && value.Kind != rdf.IRI {
		g.failf("rr:%s must be an IRI, not %s", property, value)
	}
	return value.Value
}
