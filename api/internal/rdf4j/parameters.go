// Package rdf4j has the parts of RDF4J's REST protocol that know nothing of routes and rights: the spelling of its
// parameters, the meaning of the documents that its clients send, its binary format, and the open transactions.
package rdf4j

import (
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
)

// Version is the version of the protocol.
const Version = "12"

// defaultGraphNames are the names that RDF4J, Sesame and rdflib give to the default graph.
var defaultGraphNames = []string{
	"null", "http://rdf4j.org/schema/rdf4j#nil", "http://www.openrdf.org/schema/sesame#nil", "urn:x-rdflib:default",
}

// MeansDefaultGraph reports whether the name of a graph, without angle brackets, stands for the default graph.
func MeansDefaultGraph(name string) bool { return slices.Contains(defaultGraphNames, name) }

var nilInText = regexp.MustCompile(
	`(?i:FROM|NAMED|GRAPH|USING|WITH)\s+(<[^>]*/(rdf4j|sesame)#nil>|(rdf4j|sesame):nil\b)`)

// NamesNil reports whether SPARQL calls the default graph by RDF4J's name for it, which would match nothing here.
func NamesNil(text string) bool { return strings.Contains(text, "nil") && nilInText.MatchString(text) }

func graphOf(name rdf.Term) rdf.Term {
	if name.Kind == rdf.IRI && MeansDefaultGraph(name.Value) {
		return rdf.Term{}
	}
	return name
}

// PatternOf reads the parameters subj, pred, obj and context. An empty one is an error, since taking it for a wildcard
// could delete everything.
func PatternOf(parameters url.Values) (p relrdf.Pattern, err error) {
	for i, term := range []*rdf.Term{&p.Subject, &p.Predicate, &p.Object} {
		name := []string{"subj", "pred", "obj"}[i]
		if values := parameters[name]; len(values) > 1 {
			return p, fault.Invalidf("the parameter %s may be given only once", name)
		} else if len(values) == 1 {
			if *term, err = rdf.ParseTerm(values[0]); err != nil {
				return p, fault.Invalidf("the parameter %s: %w", name, err)
			}
		}
	}
	for _, list := range parameters["context"] {
		// rdflib joins several IRIs with commas. No IRI has a ">", or a line break.
		for name := range strings.SplitSeq(strings.ReplaceAll(list, ">,<", ">\n<"), "\n") {
			var graph rdf.Term
			if name != "null" {
				if graph, err = rdf.ParseTerm(name); err != nil {
					return p, fault.Invalidf("the parameter context: %w", err)
				}
			}
			p.Graphs = append(p.Graphs, graphOf(graph))
		}
	}
	return p, nil
}

// BaseOf reads the parameter baseURI, which some clients put in angle brackets.
func BaseOf(parameters url.Values) string {
	return strings.TrimSuffix(strings.TrimPrefix(parameters.Get("baseURI"), "<"), ">")
}
