package view_test

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
)

const (
	script = `
CREATE TABLE team (code VARCHAR(9) UNIQUE, name VARCHAR(9));
CREATE TABLE person (id INTEGER PRIMARY KEY, nick VARCHAR(9) UNIQUE, team VARCHAR(9), FOREIGN KEY (team) REFERENCES team (code));
CREATE TABLE knows (a VARCHAR(9), b VARCHAR(9), FOREIGN KEY (a) REFERENCES person (nick), FOREIGN KEY (b) REFERENCES person (nick));
INSERT INTO team VALUES ('r', 'Red'), (NULL, 'None'), (NULL, 'None');
INSERT INTO person VALUES (1, 'a b', 'r'), (2, 'c', NULL);
INSERT INTO knows VALUES ('a b', 'c'), ('a b', 'c'), ('c', NULL);`
	header = "@base <http://example.com/base/> . @prefix rr: <http://www.w3.org/ns/r2rml#> . @prefix rdfs: <" +
		rdf.RDFSNamespace + "> .\n"
)

var graphCases = []struct {
	name, mapping string
	withSchema    bool
	want          string
}{
	{name: "direct", want: `
_:r a <team>; <team#code> "r"; <team#name> "Red". [] a <team>; <team#name> "None". [] a <team>; <team#name> "None".
<person/id=1> a <person>; <person#id> 1; <person#nick> "a b"; <person#team> "r"; <person#ref-team> _:r.
<person/id=2> a <person>; <person#id> 2; <person#nick> "c".
[] a <knows>; <knows#a> "a b"; <knows#b> "c"; <knows#ref-a> <person/id=1>; <knows#ref-b> <person/id=2>.
[] a <knows>; <knows#a> "a b"; <knows#b> "c"; <knows#ref-a> <person/id=1>; <knows#ref-b> <person/id=2>.
[] a <knows>; <knows#a> "c"; <knows#ref-a> <person/id=2>.`},
	{name: "link through joins", withSchema: true, mapping: `
hideUnlisted: true
tables:
  person: {class: P, columns: {id: {hidden: true}, nick: {hidden: true}, team: {hidden: true}}}
  knows: {link: true}`, want: `
<person/id=1> a <P>; <knows> <person/id=2>. <person/id=2> a <P>.
<P> a rdfs:Class. <knows> a <` + rdf.RDFNamespace + `Property>; rdfs:domain <P>; rdfs:range <P>.`},
	{name: "templates", mapping: `
tables:
  team: {template: "t/{name}", classes: [], columns: {code: {hidden: true}, name: {property: name, language: EN}}}
  person: {template: "p/{nick}", classes: [], columns: {id: {property: id, datatype: D}, nick: name, team: name}, foreignKeys: {team: in}}
  knows: {link: {from: b, property: knownBy}}`, want: `
<t/Red> <name> "Red"@en. <t/None> <name> "None"@en.
<p/a%20b> <id> "1"^^<D>; <name> "a b", "r"; <in> <t/Red>. <p/c> <id> "2"^^<D>; <name> "c"; <knownBy> <p/a%20b>.`},
	{name: "r2rml", mapping: header + `
<T> rr:logicalTable [ rr:sqlQuery "SELECT code, name FROM team;" ]; rr:subjectMap [ rr:column "name"; rr:termType rr:BlankNode; rr:class <T> ].
<P> rr:logicalTable [ rr:tableName "person" ];
  rr:subjectMap [ rr:template "p/{id}"; rr:graph rr:defaultGraph ];
  rr:predicateObjectMap
    [ rr:predicate <in>; rr:graphMap [ rr:template "g/{id}" ];
      rr:objectMap [ rr:parentTriplesMap <T>; rr:joinCondition [ rr:child "team"; rr:parent "code" ] ] ],
    [ rr:predicateMap [ rr:column "team" ]; rr:object 5; rr:objectMap [ rr:template "\\{{nick}\\}"; rr:language "en" ] ].`, want: `
_:r a <T>. [] a <T>. <p/1> <in> _:r; <r> 5, "{a b}"@en. <g/1> { <p/1> <in> _:r }`},
	{name: "empty", mapping: "{hideUnlisted: true, tables: {team: {classes: [], columns: {code: hidden, name: hidden}}}}"},
}

// Each mapping must give its graph, and so must its print as R2RML.
func TestGraphs(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		source := backend.NewURL(t)
		testenv.RunScript(t, source, script)
		for _, c := range graphCases {
			t.Run(c.name, func(t *testing.T) {
				want := rdftest.Parse(t, rdf.TriG, header+c.want)
				got, printed := export(t,
					relrdf.ViewOptions{Source: source, Mapping: []byte(c.mapping), WithSchema: c.withSchema})
				rdftest.AssertIsomorphic(t, got, want)
				t.Log(printed)
				got, _ = export(t, relrdf.ViewOptions{Source: source, Mapping: []byte(printed)})
				rdftest.AssertIsomorphic(t, got, want)
			})
		}
	})
}

func export(t *testing.T, options relrdf.ViewOptions) (quads []rdf.Quad, r2rml string) {
	t.Helper()
	db, err := relrdf.Open(t.Context(), testenv.SQLite(t))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	store, err := db.CreateView(t.Context(), "view", options)
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	if err := store.Export(t.Context(), &text, relrdf.ExportOptions{}); err != nil {
		t.Fatal(err)
	}
	description, err := store.DescribeView(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return rdftest.Parse(t, rdf.NQuads, text.String()), description.R2RML
}
