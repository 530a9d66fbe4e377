package view

import "testing"

const r2rmlPrefixes = "@prefix rr: <" + rr + "> .\n"

func TestR2RMLFaults(t *testing.T) {
	tx := begin(t, database(t, example(t, "library.sql")))
	const book = `<M> rr:logicalTable [ rr:tableName "book" ]; `
	object := func(text string) string {
		return book + `rr:subject <s>; rr:predicateObjectMap [ rr:predicate <p>; rr:objectMap [ ` + text + ` ] ].`
	}
	for mapping, want := range map[string]string{
		`<a> <b> <c>.`:        "no R2RML triples map",
		`<a> <b> .`:           "m.ttl:2:9:",
		`<M> rr:subject <s>.`: "m.ttl: triples map <" + DefaultBase + "M>: it needs an rr:logicalTable",
		`<M> rr:logicalTable [ rr:tablename "book" ].`:                            `did you mean "tableName"?`,
		`[] rr:logicalTable [ rr:tableName '"Book"' ].`:                           `triples map number 1: there is no table "Book"; did you mean "book"?`,
		`<M> rr:logicalTable [ rr:sqlQuery "SELEC" ].`:                            "the SQL query fails",
		`<M> rr:logicalTable [ rr:sqlQuery "SELECT 1 a, 2 a" ]; rr:subject <s>.`:  `"a"`,
		`<M> rr:logicalTable [ rr:sqlQuery "SELECT 1"; rr:sqlVersion rr:SQL92 ].`: "rr:sqlVersion must be",
		book + `.`:                    "exactly one subject map, and has 0",
		book + `rr:subject <a>, <b>.`: "exactly one subject map, and has 2",
		book + `rr:subject "s".`:      "must be an IRI",
		book + `rr:subjectMap [ rr:column "id"; rr:termType rr:Literal ].`:    "a subject cannot have the term type rr:Literal",
		book + `rr:subject <s>; rr:predicateObjectMap [ rr:predicate <p> ].`:  "needs a predicate and an object",
		object(`rr:column '"Title"'`):                                         `has no column "Title"; did you mean "title"?`,
		object(`rr:column "id"; rr:template "x"`):                             "exactly one of",
		object(`rr:column "id"; rr:language "english"`):                       "not a language tag",
		object(`rr:column "id"; rr:language "en"; rr:datatype <d>`):           "both",
		object(`rr:column "id"; rr:datatype <d>; rr:termType rr:IRI`):         "only a literal",
		object(`rr:template "}"`):                                             `unexpected "}"`,
		object(`rr:parentTriplesMap <N>`):                                     "is not a triples map",
		object(`rr:parentTriplesMap <M>; rr:joinCondition [ rr:child "id" ]`): "needs rr:child and rr:parent",
		object(`rr:parentTriplesMap <N>`) +
			`<N> rr:logicalTable [ rr:tableName "loan" ]; rr:subject <s>.`: "needs an rr:joinCondition",
	} {
		wantFault(t, tx, Definition{Mapping: []byte(r2rmlPrefixes + mapping), MappingName: "m.ttl"}, want)
	}
}

func TestSyntaxIsToldByContent(t *testing.T) {
	tx := begin(t, database(t, example(t, "library.sql")))
	for _, mapping := range []string{
		"# " + rr + "\nhideUnlisted: true\ntables: {book: {class: C}}",
		`{"hideUnlisted": true, "tables": {"book": {"class": "C"}}}`,
		"\uFEFF# Books\nPREFIX r: <" + rr +
			`> [] r:logicalTable [ r:tableName "BOOK" ]; r:subjectMap [ r:template "{ID}"; r:class <C> ].`,
		`{"@context": {"@vocab": "` + rr +
			`"}, "logicalTable": {"tableName": "book"}, "subjectMap": {"template": "{id}", "class": {"@id": "C"}}}`,
		`<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns="` + rr + `"><TriplesMap>
			<logicalTable rdf:parseType="Resource"><tableName>book</tableName></logicalTable>
			<subjectMap rdf:parseType="Resource"><template>{id}</template><class rdf:resource="C"/></subjectMap></TriplesMap></rdf:RDF>`,
	} {
		if s := only(t, compile(t, tx, mapping), "?s a C"); s.Table != "book" {
			t.Errorf("%s reads %s", mapping, s.Table)
		}
	}
}
