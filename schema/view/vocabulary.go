package view

import (
	"slices"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// signature has the classes that all of a property's subjects have, and all of its objects.
type signature struct{ domains, ranges []string }

func (s *signature) narrow(other signature) {
	s.domains = slices.DeleteFunc(s.domains, func(class string) bool { return !slices.Contains(other.domains, class) })
	s.ranges = slices.DeleteFunc(s.ranges, func(class string) bool { return !slices.Contains(other.ranges, class) })
}

// describeVocabulary returns the RDFS triples for a mapping's constant classes and properties.
func describeVocabulary(m *mapping) []rdf.Quad {
	var facts []rdf.Quad
	stated := map[rdf.Quad]bool{}
	state := func(subject, predicate string, objects ...string) {
		for _, object := range objects {
			fact := rdf.Quad{Subject: rdf.NewIRI(subject), Predicate: rdf.NewIRI(predicate), Object: rdf.NewIRI(object)}
			if !stated[fact] {
				facts, stated[fact] = append(facts, fact), true
			}
		}
	}
	classes := map[*triplesMap][]string{}
	for _, triples := range m.maps {
		for _, r := range triples.rules {
			if class, ok := r.class(); ok {
				classes[triples] = append(classes[triples], class)
				state(class, rdf.RDFType, rdf.RDFSNamespace+"Class")
			}
		}
	}
	properties, signatures := signaturesOf(m, classes)
	for _, property := range properties {
		state(property, rdf.RDFType, rdf.RDFNamespace+"Property")
	}
	for _, property := range properties {
		state(property, rdf.RDFSNamespace+"domain", signatures[property].domains...)
	}
	for _, property := range properties {
		state(property, rdf.RDFSNamespace+"range", signatures[property].ranges...)
	}
	return facts
}

func signaturesOf(m *mapping, classes map[*triplesMap][]string) ([]string, map[string]*signature) {
	var properties []string
	signatures := map[string]*signature{}
	type openRule struct {
		predicate termRule
		signature
	}
	var open []openRule
	for _, triples := range m.maps {
		for _, r := range triples.rules {
			domains := slices.Concat(classes[triples], classes[triples.subject.target])
			s := signature{domains, slices.Clone(classes[r.object.target])}
			if r.object.kind == rdf.Literal {
				s.ranges = []string{r.object.datatype}
			}
			switch property := r.predicate.constant.Value; {
			case !r.predicate.isConstant():
				open = append(open, openRule{r.predicate, s})
			case signatures[property] != nil:
				signatures[property].narrow(s)
			case property != rdf.RDFType:
				properties, signatures[property] = append(properties, property), &s
			}
		}
	}
	// A predicate that comes from the data may be one of the constant ones.
	for _, r := range open {
		template := source.Template{Kind: rdf.IRI, Texts: r.predicate.texts}
		for _, property := range properties {
			if r.predicate.texts == nil || template.Admits(rdf.NewIRI(property)) {
				signatures[property].narrow(r.signature)
			}
		}
	}
	return properties, signatures
}
