package datamap

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/relrdf/relrdf/datamap/internal/rowcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// noise does not compress, so that it would break an index on the whole text.
func noise(length int) string {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for range length {
		text.WriteRune(0x20000 + random.Int32N(0x8000))
	}
	return text.String()
}

func literals(local string, lexicals ...string) []rdf.Term {
	terms := make([]rdf.Term, len(lexicals))
	for i, lexical := range lexicals {
		terms[i] = typed(lexical, local)
	}
	return terms
}

var (
	subjects = []rdf.Term{
		iri("a"), iri("A"), iri("b"), iri("c"), iri("d"), iri("e"), iri("f"), iri("it's"), iri("name"), iri("nul\x00"),
		rdf.NewBlank("a"), rdf.NewBlank("x1"), iri(noise(1000) + "1"), iri(noise(1000) + "2"),
	}
	graphs = []rdf.Term{iri("g1"), iri("a"), rdf.NewBlank("g")}

	// objectsOf has the usual objects of each predicate.
	objectsOf = []struct {
		predicate rdf.Term
		objects   []rdf.Term
	}{
		{rdf.NewIRI(rdf.RDFType),
			[]rdf.Term{iri("Person"), iri("person"), iri("Team"), rdf.NewBlank("x1"), iri("it's")}},
		{iri("knows"), subjects},
		{iri("name"), literals("string", "", " ", "a", "a ", "A", "é", "\x00", "\x01", "\x01\x01", "a\x00b", `\N`,
			"\\.\n", "\t\r\n\\", `'"%_`,
			"NULL", "{a,b}", "1", "1.0", noise(1500), noise(1500)+"x")},
		{rdf.NewIRI("urn:other:Name"), []rdf.Term{
			rdf.NewLangString("a", "en"), rdf.NewLangString("a", "en-gb"), rdf.NewLangString("", "de"),
			rdf.NewLangString("b\x00", "en"),
		}},
		{iri("phone"), literals("unsignedInt", "1", "01", "+1", "0", "4294967295", "4294967296", "5550101", "7", "8",
			"9")},
		{iri("cell"), literals("integer", "0", "-0", "1", "001", "-12", "999999999999999999", "-999999999999999999",
			"3", "4", "5",
			"1000000000000000000", "123456789012345678901234567890", strings.Repeat("0", 4000)+"1")},
		{rdf.NewIRI("http://shop.example/vocab#price"),
			literals("decimal", "1.0", "1", "10.0", "1.00", "0.1", "0.01", "-0.5", ".5", "12.50", "-0.0",
				"100.0", "0.001", "0.000000000000000001", "99999999999999999.9",
				"12345678901234567890.123456789012345678",
				"0.1234567890123456789")},
		{rdf.NewIRI("http://shop.example/vocab#product"), subjects},
		{rdf.NewIRI("http://shop.example/vocab#page"), subjects},
		{iri("g"), literals("double", "1.0E0", "1", "0.0E0", "0", "-1.25E2", "1.0E-1", "1.0E30", "1.0E-30",
			"1.23456789012345E7",
			"1.2345678901234567E0", "1.0E-400", "-0.0E0", "NaN", "INF")},
		{iri("xmin"), literals("float", "1.0E0", "1.0E-1", "0.1", "9.99999E20", "1.6777216E7", "-INF")},
		{iri("s"), literals("boolean", "true", "false", "1", "0")},
		{iri("when"), literals("dateTime", "2024-01-31T10:00:00Z", "2024-01-31T11:00:00+01:00", "2024-01-31T10:00:00",
			"2024-01-31T10:00:00.25Z",
			"2024-01-31T10:00:00.250Z", "1969-12-31T23:59:59.999999Z", "0001-01-01T00:00:00Z",
			"9999-12-31T23:59:59.999999Z",
			"1970-01-01T00:00:00Z", "2024-01-31T24:00:00Z", "-0044-03-15T12:00:00Z")},
		{iri("day"), literals("date", "2024-02-29", "2024-02-29Z", "1970-01-01", "0001-01-01", "9999-12-31",
			"1582-10-10", "2024-02-29+05:00")},
		{iri("odd"), []rdf.Term{
			typed("x", "integer"), typed("yes", "boolean"), typed("2023-02-29", "date"), typed(ex+"a", "anyURI"),
			rdf.NewLiteral("1", ex+"unit"),
		}},
	}
)

type generator struct {
	*rand.Rand
	// named is the share of the quads in named graphs.
	named float64
}

func pick[T any](g generator, items []T) T { return items[g.IntN(len(items))] }

func (g generator) graph() rdf.Term {
	if g.Float64() < g.named {
		return pick(g, graphs)
	}
	return rdf.Term{}
}

func (g generator) quad() rdf.Quad {
	usual := pick(g, objectsOf)
	q := rdf.Quad{Subject: pick(g, subjects), Predicate: usual.predicate, Object: pick(g, usual.objects),
		Graph: g.graph()}
	if g.IntN(15) == 0 {
		q.Object = pick(g, pick(g, objectsOf).objects)
	}
	return q
}

// records returns quads that give each subject one value for some predicates.
func (g generator) records() []rdf.Quad {
	var quads []rdf.Quad
	first := g.IntN(len(objectsOf) - 4)
	for _, subject := range subjects {
		graph := g.graph()
		for _, usual := range objectsOf[first : first+5] {
			if g.IntN(8) > 0 {
				quads = append(quads, rdf.Quad{Subject: subject, Predicate: usual.predicate,
					Object: pick(g, usual.objects), Graph: graph})
			}
		}
	}
	return quads
}

// pattern generalises a quad.
func (g generator) pattern(q rdf.Quad) schema.Pattern {
	pattern := schema.Pattern{{Term: q.Subject}, {Term: q.Predicate}, {Term: q.Object}}
	for i := range pattern {
		if g.IntN(12) == 0 {
			pattern[i] = schema.Slot{Var: "same"}
		} else if g.IntN(2) == 0 {
			pattern[i] = rowcode.AnyTriple[i]
		}
	}
	return pattern
}

type namedSchema struct {
	name    string
	logical *schema.Logical
}

func testSchemas() []namedSchema {
	const s, p, o = "{name: s, position: sub}", "{name: p, position: pre}", "{name: o, position: obj}"
	const auto = "{name: o, position: obj, type: auto}"
	const textS, textP = "{name: s, position: sub, type: 'xsd:anyURI'}", "{name: p, position: pre, type: 'xsd:anyURI'}"
	relation := func(name, options string, attributes ...string) string {
		return fmt.Sprintf("  - {name: '%s', %s attributes: [%s]}\n", name, options, strings.Join(attributes, ", "))
	}
	const all = "patterns: ['?s ?p ?o'],"
	return []namedSchema{
		{"triple", preset("triple", 1)},
		{"vertical-1", preset("vertical", 1)},
		{"vertical-8", preset("vertical", 8)},
		{"hybrid", preset("hybrid", 1)},
		{"clustered-2", preset("clustered", 2)},
		{"clustered-8", preset("clustered", 8)},
		{"contacts", exampleSchema("contacts")},
		{"options", exampleSchema("options").WithMinRows(6)},
		{"overlapping", relations(
			relation("Loop", "patterns: ['?x ?p ?x', '?x ?x ?o'],", s, p, o) +
				relation("AboutA", "patterns: ['ex:a ?p ?o'],", textP,
					"{name: g, position: obj, type: 'xsd:integer'}") +
				relation("Numbers", all+"objects: ['xsd:integer', 'xsd:decimal'], indexes: [[o_lex, o]],",
					"{name: o_lex, position: sub}", p,
					"{name: o, position: obj, type: 'xsd:decimal'}") +
				relation("Literals", "patterns: ['?s ex:name ?o', '?s ex:cell ?o'], objects: [literal],", textS, textP,
					auto) +
				relation("Person", "patterns: ['?s rdf:type ex:Person'],", s) +
				relation("Links", all+"objects: [iri], otherwise: true, indexes: [[o, p, s]],", textS, textP,
					"{name: o, position: obj, type: 'xsd:anyURI'}"))},
		{"data-driven", relations(
			relation("Of%sub%", all+"min_rows: 9, max_tables: 4,", p, auto) +
				relation("To%obj%", all+"min_rows: 4, max_tables: 6,", s, p) +
				relation("%pre%_%obj%", all+"min_rows: 3, max_tables: 9,", textS))},
		{"clusters", relations(
			relation("Names", "patterns: ['?s ex:name ?o'], objects: [iri],", s, o) +
				relation("Card", "", textS, "{name: name, position: obj, predicate: 'ex:name', type: 'xsd:string'}",
					"{name: g, position: obj, predicate: 'ex:g', type: auto}",
					"{name: knows, position: obj, predicate: 'ex:knows'}") +
				relation("Auto", "cluster: auto, min_rows: 3, objects: [literal], max_tables: 2,", s, auto) +
				relation("More", "cluster: auto, min_rows: 4, otherwise: true,", textS, o) +
				relation("%pre%", "patterns: ['?s ex:when ?o', '?s ex:day ?o', '?s ex:s ?o'], otherwise: true, min_rows: 5,", s, auto))},
	}
}
