package schema

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// Ontology gathers the classes and properties of an RDFS or OWL ontology.
type Ontology struct {
	classes map[string]bool
	// ranges has an entry for each property.
	ranges map[string]map[rdf.Term]bool
}

// NewOntology returns an ontology that declares nothing yet.
func NewOntology() *Ontology {
	return &Ontology{classes: map[string]bool{}, ranges: map[string]map[rdf.Term]bool{}}
}

var anyResource = rdf.NewIRI(rdf.RDFSNamespace + "Resource")

// Add records the classes, properties and ranges that one triple of the ontology declares.
func (o *Ontology) Add(q rdf.Quad) {
	subject := q.Subject.Value
	if q.Subject.Kind != rdf.IRI || !absoluteIRISyntax.MatchString(subject) {
		return
	}
	switch q.Predicate.Value {
	case rdf.RDFSNamespace + "subClassOf":
		o.classes[subject] = true
	case rdf.RDFSNamespace + "domain", rdf.RDFSNamespace + "subPropertyOf":
		o.addProperty(subject)
	case rdf.RDFSNamespace + "range":
		o.addProperty(subject, q.Object)
	case rdf.RDFType:
		switch q.Object.Value {
		case rdf.RDFSNamespace + "Class", owlNamespace + "Class":
			o.classes[subject] = true
		case rdf.RDFNamespace + "Property", owlNamespace + "DatatypeProperty", owlNamespace + "AnnotationProperty",
			owlNamespace + "FunctionalProperty", owlNamespace + "InverseFunctionalProperty":
			o.addProperty(subject)
		case owlNamespace + "ObjectProperty", owlNamespace + "TransitiveProperty", owlNamespace + "SymmetricProperty":
			o.addProperty(subject, anyResource)
		}
	}
}

func (o *Ontology) addProperty(iri string, ranges ...rdf.Term) {
	if iri == rdf.RDFType {
		return // the class tables hold its triples
	}
	if o.ranges[iri] == nil {
		o.ranges[iri] = map[rdf.Term]bool{}
	}
	for _, r := range ranges {
		if r.Value != rdf.RDFSNamespace+"Literal" {
			o.ranges[iri][r] = true
		}
	}
}

// objectType is tau for a property's object.
func (o *Ontology) objectType(property string) string {
	ranges := slices.Collect(maps.Keys(o.ranges[property]))
	switch {
	case len(ranges) == 0:
		return TypeAuto
	// The range xsd:anyURI means literals, which a column of IRIs does not hold.
	case len(ranges) == 1 && HasNativeColumn(ranges[0].Value) && ranges[0].Value != rdf.XSDAnyURI:
		return ranges[0].Value
	default:
		return TypeTerm
	}
}

// Terms returns the IRIs of the classes and of the properties, each in order.
func (o *Ontology) Terms() (classes, properties []string) {
	return slices.Sorted(maps.Keys(o.classes)), slices.Sorted(maps.Keys(o.ranges))
}

// Schema returns a schema with a table for each class and property. The triples of the classes and properties
// in exclude are never stored. An entry of exclude is an IRI, or a name that uses one of prefixes.
func (o *Ontology) Schema(name string, prefixes map[string]string, exclude []string) (*Logical, error) {
	l := &Logical{Name: name, Prefixes: map[string]string{}}
	classes, properties := o.Terms()
	terms := slices.Concat(classes, properties)
	for prefix, namespace := range prefixes {
		used := slices.ContainsFunc(terms, func(iri string) bool { return strings.HasPrefix(iri, namespace) })
		if used && prefixSyntax.MatchString(prefix) && absoluteIRISyntax.MatchString(namespace) {
			l.Prefixes[prefix] = namespace
		}
	}
	for _, text := range exclude {
		iri, err := newNotation(l.Prefixes).parseIRI(text)
		if err != nil {
			iri = text
		}
		if !slices.Contains(terms, iri) {
			return nil, fmt.Errorf("cannot exclude %s: the ontology has no such class or property", text)
		}
		if i := slices.Index(classes, iri); i >= 0 {
			classes = slices.Delete(classes, i, i+1)
			l.Exclude = append(l.Exclude, withClass(iri))
		}
		if i := slices.Index(properties, iri); i >= 0 {
			properties = slices.Delete(properties, i, i+1)
			l.Exclude = append(l.Exclude, WithPredicate(iri))
		}
	}
	switch count := len(classes) + len(properties); {
	case count == 0:
		return nil, errors.New("the ontology declares no class or property to make a table for")
	case count <= DefaultMaxTables:
		l.Relations = o.fixedRelations(classes, properties)
	default:
		l.Relations = o.dataDrivenRelations(classes, properties)
	}
	if err := l.Validate(); err != nil {
		return nil, err
	}
	return l, nil
}

func withClass(iri string) Pattern { return WithPredicate(rdf.RDFType).Bind(Obj, rdf.NewIRI(iri)) }

func classRelation(name string, classes ...string) Relation {
	r := Relation{Name: name, MinRows: 1, MaxTables: max(len(classes), DefaultMaxTables)}
	r.Attributes = []Attribute{{Name: "s", Position: Sub, Type: TypeTerm}}
	for _, iri := range classes {
		r.Patterns = append(r.Patterns, withClass(iri))
	}
	return r
}

func propertyRelation(name, objectType string, properties ...string) Relation {
	r := Relation{Name: name, MinRows: 1, MaxTables: max(len(properties), DefaultMaxTables)}
	r.Attributes = []Attribute{{Name: "s", Position: Sub, Type: TypeTerm}, {Name: "o", Position: Obj, Type: objectType}}
	for _, iri := range properties {
		r.Patterns = append(r.Patterns, WithPredicate(iri))
	}
	return r
}

func (o *Ontology) fixedRelations(classes, properties []string) []Relation {
	var relations []Relation
	names := Identifiers{}
	for _, iri := range classes {
		relations = append(relations, classRelation(names.claim("Class"+identifierFor(iri)), iri))
	}
	for _, iri := range properties {
		relations = append(relations, propertyRelation(names.claim(identifierFor(iri)), o.objectType(iri), iri))
	}
	return relations
}

// dataDrivenRelations gives a term its table only once the data uses it. Data
// uses little of a large vocabulary, and creating thousands of tables in one
// transaction exhausts a server's locks.
func (o *Ontology) dataDrivenRelations(classes, properties []string) []Relation {
	var relations []Relation
	names := Identifiers{}
	for part := range slices.Chunk(classes, maxRelationPatterns) {
		relations = append(relations, classRelation(names.claim("Class"+Obj.Placeholder()), part...))
	}
	byType := map[string][]string{}
	for _, iri := range properties {
		byType[o.objectType(iri)] = append(byType[o.objectType(iri)], iri)
	}
	for _, objectType := range slices.Sorted(maps.Keys(byType)) {
		name := Pre.Placeholder()
		if objectType != TypeAuto {
			name += "_" + identifierFor(objectType)
		}
		for part := range slices.Chunk(byType[objectType], maxRelationPatterns) {
			relations = append(relations, propertyRelation(names.claim(name), objectType, part...))
		}
	}
	return relations
}
