package main

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

const (
	boundsNamespace = "http://example.com/"
	boundsPrefixes  = "PREFIX : <" + boundsNamespace + "> PREFIX rdf: <" + rdfNamespace + "> "
	rdfNamespace    = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"

	// properties and the four predicates of names and lists make 150 tables.
	properties = 146
)

// boundsSizes are the sizes of the data and the queries of --bounds.
type boundsSizes struct{ names, things, items, parts, binds int }

var fullBounds = boundsSizes{names: 200_000, things: 1233, items: 10_000, parts: 1000, binds: 9900}

// generate emits names, and titles of which every tenth is a name in capitals. It also emits a list, and things whose
// properties are by turns a number, a text and a link.
func (z boundsSizes) generate(emit emit) {
	iri := func(name string, number int) rdf.Term {
		return rdf.NewIRI(boundsNamespace + name + strconv.Itoa(number))
	}
	integer := func(n int) rdf.Term { return rdf.NewLiteral(strconv.Itoa(n), rdf.XSDInteger) }
	for i := range z.names {
		title := "TITLE "
		if i%10 == 0 {
			title = "NAME "
		}
		emit(iri("a", i), rdf.NewIRI(boundsNamespace+"name"), rdf.NewString("Name "+strconv.Itoa(i)))
		emit(iri("b", i), rdf.NewIRI(boundsNamespace+"title"), rdf.NewString(title+strconv.Itoa(i)))
	}
	for i := range z.things {
		values := []rdf.Term{integer(i), rdf.NewString("Text " + strconv.Itoa(i)), iri("s", (i+1)%z.things)}
		for p := range properties {
			emit(iri("s", i), iri("p", p), values[p%len(values)])
		}
	}
	emit(iri("s", 0), rdf.NewIRI(boundsNamespace+"items"), iri("cell", 0))
	for i := range z.items {
		rest := iri("cell", i+1)
		if i == z.items-1 {
			rest = rdf.NewIRI(rdfNamespace + "nil")
		}
		emit(iri("cell", i), rdf.NewIRI(rdfNamespace+"first"), integer(i))
		emit(iri("cell", i), rdf.NewIRI(rdfNamespace+"rest"), rest)
	}
}

// boundedQuery has the rows of its answer, and the sum of the integers in them.
type boundedQuery struct {
	name, text string
	rows, sum  int
}

// repeated joins n copies of text, in which # is the copy's number, ~ the next,
// and % the number of a property.
func repeated(n int, text, separator string) string {
	parts := make([]string, n)
	for i := range parts {
		numbers := strings.NewReplacer("#", strconv.Itoa(i), "~", strconv.Itoa(i+1), "%", strconv.Itoa(i%properties))
		parts[i] = numbers.Replace(text)
	}
	return strings.Join(parts, separator)
}

func sumBelow(n int) int { return n * (n - 1) / 2 }

func (z boundsSizes) queries() []boundedQuery {
	var queries []boundedQuery
	add := func(name, columns, pattern string, rows, sum int) {
		text := boundsPrefixes + "SELECT " + columns + " {" + pattern + "}"
		queries = append(queries, boundedQuery{name, text, rows, sum})
	}
	count := func(name, pattern string, want int) { add(name, "(COUNT(*) AS ?count)", pattern, 1, want) }
	const numbers = (properties + 2) / 3
	parts, matches := z.parts, z.names/10

	last := fmt.Sprint("?v", z.binds)
	binds := func(expression string) string { return repeated(z.binds, "BIND("+expression+" AS ?v~)", " ") }
	add("binds of constants", "*", "BIND(0 AS ?v0)"+binds("?v# + 1"), 1, sumBelow(z.binds+1))
	add("binds, all returned", "*", ":s0 :p0 ?v0 "+binds("?v# + 1"), 1, sumBelow(z.binds+1))
	add("binds over 100 rows", last, "?s :p0 ?v0 FILTER(?v0 < 100)"+binds("?v# + 1"), 100, sumBelow(100)+100*z.binds)
	add("binds that use one twice", last, ":s7 :p0 ?v0 "+binds("IF(?v# > 0, ?v#, 0)"), 1, 7)
	add("one long sum", "?v", ":s7 :p0 ?n BIND(0"+repeated(z.binds, "+ ?n", " ")+" AS ?v)", 1, 7*z.binds)
	add("binds of text", last, ":s7 :p1 ?v0 "+binds("LCASE(?v#)"), 1, 0)
	add("binds that copy", last, "?s :name ?v0 "+binds("?v#"), z.names, 0)
	count("binds that nothing uses", "?s :name ?v0 "+binds("LCASE(?v#)"), z.names)
	add("binds between patterns", fmt.Sprint("?v", parts),
		":s7 :p0 ?v0 . "+repeated(parts, ":s1 :p0 ?w# BIND(?v# + ?w# AS ?v~)", " "), 1, 7+parts)

	union := func(branch string) string { return repeated(parts, "{"+branch+"}", " UNION ") }
	add("union of one subject", "*", union(":s1 ?p ?o"), parts*properties, parts*numbers)
	add("union of subjects", "*", union(":s~ ?p ?o"), parts*properties, sumBelow(parts+1)*numbers)
	add("union that names subjects", "*", union(":s~ ?p ?o BIND(:s~ AS ?s)"),
		parts*properties, sumBelow(parts+1)*numbers)
	add("union with filters", "*", union(":s~ ?p ?o FILTER(?o != :s#) BIND(1 AS ?n)"), parts*properties,
		sumBelow(parts+1)*numbers+parts*properties)
	add("union of objects", "*", union("?s ?p :s~"), parts*(properties/3), 0)
	count("union of variables", union(":s~ ?p# ?o#"), parts*properties)
	count("union of predicates", union(":s# :p% ?o"), parts)

	const pair = "?a :name ?x . ?b :title ?y "
	add("join on LCASE", "*", pair+"FILTER(LCASE(?x) = LCASE(?y))", matches, 0)
	count("join on STR", pair+"FILTER(STR(?x) = STR(?y))", 0)
	count("join on values", pair+"FILTER(?x = ?y)", 0)
	count("join on binds", pair+"BIND(LCASE(?x) AS ?k) BIND(LCASE(?y) AS ?l) FILTER(?k = ?l)", matches)
	count("join on a bound variable",
		"{ ?a :name ?x BIND(LCASE(?x) AS ?k) } { ?b :title ?y BIND(LCASE(?y) AS ?k) }", matches)
	add("optional on LCASE", "(COUNT(?b) AS ?n)",
		"?a :name ?x OPTIONAL { ?b :title ?y FILTER(LCASE(?x) = LCASE(?y)) }", 1, matches)
	count("not exists on LCASE",
		"?a :name ?x FILTER NOT EXISTS { ?b :title ?y FILTER(LCASE(?x) = LCASE(?y)) }", z.names-matches)

	anyOf := "FILTER(" + repeated(parts, `LCASE(?o) = "name #"`, " || ") + ")"
	add("alternatives", "*", "?s :name ?o "+anyOf, parts, 0)
	add("alternatives, any predicate", "*", "?s ?p ?o "+anyOf, parts+parts/10, 0)
	count("IN", "?s :name ?o FILTER(LCASE(?o) IN ("+repeated(parts, `"name #"`, ",")+"))", parts)
	count("IN of stored texts", "?s ?p ?o FILTER(?o IN ("+repeated(parts, `"Name #"`, ",")+"))", parts)
	count("NOT IN", "?s :name ?o FILTER(LCASE(?o) NOT IN ("+repeated(parts, `"name #"`, ",")+"))", z.names-parts)
	count("filters", "?s :name ?o "+repeated(parts, `FILTER(LCASE(?o) != "name #")`, " "), z.names-parts)
	count("filters of stored texts", "?s :name ?o "+repeated(parts, `FILTER(?o != "Name #")`, " "), z.names-parts)

	const few = "VALUES ?s { :s1 :s2 :s3 } "
	add("optionals", "*", few+repeated(parts, "OPTIONAL { ?s :p0 ?v# }", " "), 3, 6*parts)
	add("optionals of one variable", "*", few+repeated(parts, "OPTIONAL { ?s :p% ?v }", " "), 3, 6)
	add("optionals, filtered", "*",
		"?s :name ?n "+repeated(parts, "OPTIONAL { ?s :p% ?v# }", " ")+`FILTER(?n = "Name 7")`, 1, 0)
	count("minus", few+repeated(parts, "MINUS { ?s :p% 2 }", " "), 2)
	count("not exists", few+repeated(parts, "FILTER NOT EXISTS { ?s :p% 2 }", " "), 2)
	count("values", few+repeated(parts, "VALUES (?s ?v#) { (:s1 #) (:s2 #) }", " "), 2)
	count("patterns", few+repeated(parts, "?s :p% ?v# .", " "), 3)

	add("list", "*", ":cell0 rdf:rest* ?cell", z.items+1, 0)
	add("list's items", "*", ":cell0 rdf:rest*/rdf:first ?x", z.items, sumBelow(z.items))
	add("a subject's list", "*", ":s0 :items/rdf:rest*/rdf:first ?x", z.items, sumBelow(z.items))
	add("all lists", "*", "?s :items/rdf:rest*/rdf:first ?x", z.items, sumBelow(z.items))
	add("all lists, in patterns", "?x", "?s :items ?l . ?l rdf:rest* ?c . ?c rdf:first ?x", z.items, sumBelow(z.items))
	add("lists of values", "?x", "VALUES ?l { :cell0 :s0 } ?l rdf:rest*/rdf:first ?x", z.items, sumBelow(z.items))
	add("lists with an item", "*", fmt.Sprint("?l rdf:rest*/rdf:first ", z.items-1), z.items, 0)
	return queries
}
