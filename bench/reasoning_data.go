package main

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/reason"
)

type emit func(subject, predicate, object rdf.Term)

var rdfType = rdf.NewIRI(rdf.RDFType)

func numbered(kind string, number int) rdf.Term {
	return rdf.NewIRI("http://example.com/" + kind + "/" + strconv.Itoa(number))
}

// asNTriples returns a function that writes the triples which generate emits.
func asNTriples(generate func(emit)) func(io.Writer) error {
	return func(file io.Writer) error {
		w := bufio.NewWriter(file)
		generate(func(s, p, o rdf.Term) { _, _ = fmt.Fprintln(w, s, p, o, ".") }) // Flush has the error
		return w.Flush()
	}
}

// world is an ontology, with generated instances of the classes below its root.
type world struct {
	triples   []rdf.Quad
	ontology  *reason.Ontology
	instances int
	// root has the most subclasses, and middle the nearest to a fifth as many.
	root, middle rdf.Term
}

func readWorld(path string, instances int) (*world, error) {
	format, err := rdf.FormatOfPath(path)
	if err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	w := &world{instances: instances}
	for quad, err := range rdf.NewReader(file, format, rdf.ReaderOptions{}).All() {
		if err != nil {
			return nil, err
		}
		w.triples = append(w.triples, quad)
	}
	w.ontology = reason.NewOntology(reason.RDFS, w.triples)
	if len(w.ontology.Classes()) == 0 || len(w.ontology.Properties()) == 0 {
		return nil, fmt.Errorf("%s needs axioms about both classes and properties", path)
	}
	size := func(class rdf.Term) int { return len(w.ontology.SubClasses(class)) }
	w.root = slices.MaxFunc(w.ontology.Classes(), func(a, b rdf.Term) int { return cmp.Compare(size(a), size(b)) })
	fifth := size(w.root) / 5
	distance := func(class rdf.Term) int { return max(size(class)-fifth, fifth-size(class)) }
	nearer := func(a, b rdf.Term) int { return cmp.Compare(distance(a), distance(b)) }
	w.middle = slices.MinFunc(w.ontology.SubClasses(w.root), nearer)
	return w, nil
}

// stated emits the ontology, and a class for each instance, chosen by Zipf's law. One instance in five has a second
// class, and one in two has a link to another instance.
func (w *world) stated(emit emit) {
	for _, t := range w.triples {
		emit(t.Subject, t.Predicate, t.Object)
	}
	random := rand.New(rand.NewPCG(1, 2))
	skewed := func(terms []rdf.Term) func() rdf.Term {
		terms = slices.Clone(terms)
		random.Shuffle(len(terms), func(i, j int) { terms[i], terms[j] = terms[j], terms[i] })
		zipf := rand.NewZipf(random, 1.1, 4, uint64(len(terms)-1))
		return func() rdf.Term { return terms[zipf.Uint64()] }
	}
	class, property := skewed(w.ontology.SubClasses(w.root)), skewed(w.ontology.Properties())
	for i := range w.instances {
		instance := numbered("instance", i)
		emit(instance, rdfType, class())
		if random.IntN(5) == 0 {
			emit(instance, rdfType, class())
		}
		if random.IntN(2) == 0 {
			emit(instance, property(), numbered("instance", random.IntN(w.instances)))
		}
	}
}

// closure gives the stated triples, and those that follow about instances, some of them twice.
func (w *world) closure(emit emit) {
	addTypes := func(instance rdf.Term, classes ...rdf.Term) {
		for _, class := range classes {
			for _, super := range w.ontology.SuperClasses(class) {
				if instance.Kind != rdf.Literal {
					emit(instance, rdfType, super)
				}
			}
		}
	}
	w.stated(func(subject, predicate, object rdf.Term) {
		for _, role := range w.ontology.SuperRoles(predicate) {
			if role.Property == rdfType {
				addTypes(subject, object)
			} else {
				emit(subject, role.Property, object)
			}
			addTypes(subject, w.ontology.Domains(role.Property)...)
			addTypes(object, w.ontology.Ranges(role.Property)...)
		}
	})
}

// classTree gives each class five subclasses, and an instance, so that no plan can
// leave it out. One in fifty is the domain or the range of a property in use.
func classTree(classes int) func(emit) {
	return func(emit emit) {
		for i := range classes {
			class, instance := numbered("class", i), numbered("instance", i)
			if emit(instance, rdfType, class); i > 0 {
				emit(class, rdf.NewIRI(reason.SubClassOf), numbered("class", (i-1)/5))
			}
			if i%50 == 0 {
				emit(numbered("property", i), rdf.NewIRI([]string{reason.Domain, reason.Range}[i/50%2]), class)
				emit(instance, numbered("property", i), numbered("instance", classes-1-i))
			}
		}
	}
}
