package schema_test

import (
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

func parseExample(t testing.TB, name string) *schema.Logical {
	t.Helper()
	text, err := os.ReadFile("../examples/" + name + ".schema.yaml")
	if err != nil {
		t.Fatal(err)
	}
	return parseText(t, string(text))
}

func parseText(t testing.TB, text string) *schema.Logical {
	t.Helper()
	l, err := schema.Parse("test", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func checkPrintsBack(t testing.TB, l *schema.Logical) {
	t.Helper()
	if again := parseText(t, string(l.YAML())); !again.Equal(l) {
		t.Fatalf("printed\n%s\nand read back\n%s", l.YAML(), again.YAML())
	}
}

func TestParseResolvesTheOptionsExample(t *testing.T) {
	const v = "http://shop.example/vocab#"
	s, p, o := schema.Slot{Var: "s"}, schema.Slot{Var: "p"}, schema.Slot{Var: "o"}
	with := func(name string) schema.Pattern { return schema.Pattern{s, {Term: rdf.NewIRI(v + name)}, o} }
	subject := schema.Attribute{Name: "s", Position: schema.Sub, Type: "term"}
	want := &schema.Logical{
		Name:     "shop",
		Prefixes: map[string]string{"v": v, "xsd": rdf.XSDNamespace},
		Exclude:  []schema.Pattern{with("page")},
		Relations: []schema.Relation{{
			Name: "Offer", Patterns: []schema.Pattern{with("product"), with("price")}, MinRows: 1, MaxTables: 500,
			Attributes: []schema.Attribute{subject,
				{Name: "product", Position: schema.Obj, Type: "term", Predicate: v + "product"},
				{Name: "price", Position: schema.Obj, Type: rdf.XSDDecimal, Predicate: v + "price"}},
			Indexes: [][]string{{"product"}},
		}, {
			Name: "Dates", Patterns: []schema.Pattern{{s, p, o}}, Objects: []string{rdf.XSDDateTime}, MinRows: 1,
			MaxTables: 500,
			Attributes: []schema.Attribute{subject,
				{Name: "p", Position: schema.Pre, Type: "term"},
				{Name: "o", Position: schema.Obj, Type: rdf.XSDDateTime}},
		}, {
			Name: "%pre%", Patterns: []schema.Pattern{{s, p, o}}, Otherwise: true, MinRows: 1000, MaxTables: 500,
			Attributes: []schema.Attribute{subject, {Name: "o", Position: schema.Obj, Type: "auto"}},
		}},
	}
	if got := parseExample(t, "options"); !got.Equal(want) {
		t.Errorf("got\n%s\nwant\n%s", got.YAML(), want.YAML())
	}
	checkPrintsBack(t, want)
	checkPrintsBack(t, parseExample(t, "contacts"))
}

func TestJSONAndSpellingDoNotChangeTheLayout(t *testing.T) {
	fromJSON := parseText(t,
		"{\n\t\"name\": \"a\",\n\t\"relations\": [{\"name\": \"C\", \"patterns\": [\"?x a <http:\\/\\/e\\/C> .\"],\n"+
			"\t\t\"attributes\": [{\"name\": \"s\", \"position\": \"sub\"}]}]\n}")
	fromYAML := parseText(t, `{name: b, prefixes: {e: "http://e/"}, relations: [
	  {name: C, patterns: ["?s rdf:type e:C"], attributes: [{name: s, position: sub, type: term}]}]}`)
	if !fromJSON.SameLayout(fromYAML) || fromJSON.Equal(fromYAML) {
		t.Errorf("want the same layout under different names:\n%s\n%s", fromJSON.YAML(), fromYAML.YAML())
	}
}

func TestPatternObjects(t *testing.T) {
	for text, want := range map[string]rdf.Term{
		`"a b"`:           rdf.NewString("a b"),
		`'it\'s\n'`:       rdf.NewString("it's\n"),
		`"\u00e9\""@FR`:   rdf.NewLangString(`é"`, "fr"),
		`"01"^^xsd:int`:   rdf.NewLiteral("01", rdf.XSDNamespace+"int"),
		`-7`:              rdf.NewLiteral("-7", rdf.XSDInteger),
		`1.50`:            rdf.NewLiteral("1.50", rdf.XSDDecimal),
		`1e3`:             rdf.NewLiteral("1e3", rdf.XSDDouble),
		`true`:            rdf.NewLiteral("true", rdf.XSDBoolean),
		`<urn:x:y.>`:      rdf.NewIRI("urn:x:y."),
		`http://e/a#b`:    rdf.NewIRI("http://e/a#b"),
		`rdfs:Resource .`: rdf.NewIRI(rdf.RDFSNamespace + "Resource"),
	} {
		l := parseText(t, "name: a\nrelations: [{name: C, cluster: auto}]\nexclude:\n  - |\n    ?s ?p "+text)
		if got := l.Exclude[0][schema.Obj].Term; got != want {
			t.Errorf("%s: got %#v, want %#v", text, got, want)
		}
		checkPrintsBack(t, l)
	}
}

func TestFaultsAreExplained(t *testing.T) {
	const (
		s, p, o = "{name: s, position: sub}", "{name: p, position: pre}", "{name: o, position: obj}"
		spo     = "attributes: [" + s + ", " + p + ", " + o + "]"
		all     = `patterns: ["?s ?p ?o"], ` + spo
		column  = "{name: c, position: obj, predicate: rdfs:label}"
	)
	// The message must point at the text after the marker ^.
	for relation, want := range map[string]string{
		"name: R, ^colour: red, " +
			all: `unknown key "colour"`,
		"name: R, ^name: Q, " +
			all: "given twice",
		"name: ^a b, " + all: "a name takes",
		`name: ^"R%graph%", ` +
			all: "the only placeholders",
		`name: R, patterns: [^"?s ex:p ?o"], ` +
			spo: `prefix "ex" is not declared`,
		`name: R, patterns: [^"?s ?p"], ` +
			spo: "a pattern is a subject",
		`name: R, patterns: [^"1 ?p ?o"], ` +
			spo: "can only be an object",
		`name: R, patterns: [^"_:b ?p ?o"], ` +
			spo: "blank node",
		`name: R, patterns: [^"?s <p> ?o"], ` +
			spo: "not an absolute IRI",
		`name: R, patterns: ^"?s ?p ?o", ` +
			spo: "must be a list",
		`name: R, patterns: [^"?s a ?o", "?s ?p ?o"], ` +
			spo: `"?s rdf:type ?o" is subsumed by "?s ?p ?o"`,
		`name: R, patterns: ["?s ?p ?o", ^"?a ?b ?c"], ` +
			spo: "is subsumed by",
		"name: R, indexes: [[s, ^x]], " +
			all: `names "x", which is not`,
		"name: R, indexes: [[s, ^s]], " + all: "twice",
		"name: R, indexes: [^[]], " +
			all: "at least one attribute",
		"name: R, objects: [^uri], " +
			all: "iri, blank, literal",
		"name: R, otherwise: ^perhaps, " +
			all: "true or false",
		"name: R, min_rows: ^5, " +
			all: "applies only to",
		"name: R, cluster: auto, max_tables: ^0":         "whole number",
		"name: R, cluster: auto, indexes: ^[[o]]":        "leave indexes out",
		"name: R, cluster: ^yes":                         "can only be auto",
		`name: ^"R%sub%", cluster: auto`:                 "takes no placeholder",
		`name: R, cluster: auto, patterns: ^["?s a ?o"]`: "leave patterns out",
		"name: R, attributes: ^[" + column +
			"]": "the subject is missing",
		"name: R, attributes: [" + s + ", " + column + ", ^" + o +
			"]": `"o" needs a predicate`,
		`name: "R%obj%", patterns: ["?s a ?o"], attributes: [` + s + ", ^" + o +
			"]": "already fixes the object",
		`name: R, patterns: ["?s a 1"], attributes: [` + s +
			", {name: t, position: ^sub}]": "both hold the subject",
		`name: R, patterns: ["?s a ?o"], attributes: [` + s +
			", {name: ^S, position: obj}]": "columns ignore case",
		`name: R, patterns: ["?s a 1"], attributes: [{name: s, position: ^subject}]`:               "sub, pre or obj",
		`name: R, patterns: ["?s a 1"], attributes: [{name: s, position: sub, type: ^xsd:string}]`: "never a literal",
		`name: R, patterns: ["?s a ?o"], attributes: [` + s +
			", {name: o, position: obj, type: ^xsd:gDay}]": "xsd:gDay has no native column",
		"name: R, attributes: [" + s + ", " + column +
			", {name: d, position: obj, predicate: ^rdfs:label}]": `already has the column "c"`,
	} {
		line := "  - {" + relation + "}"
		_, err := schema.Parse("f.yaml", []byte("name: a\nrelations:\n"+strings.Replace(line, "^", "", 1)))
		place := "f.yaml:3:" + strconv.Itoa(strings.Index(line, "^")+1) + ": "
		if err == nil || !strings.HasPrefix(err.Error(), place) || !strings.Contains(err.Error(), want) ||
			strings.Contains(err.Error(), "\n") {
			t.Errorf("%s\ngot  %v\nwant only %s...%s", line, err, place, want)
		}
	}
}

func TestAllFaultsAreListedInOrder(t *testing.T) {
	_, err := schema.Parse("f", []byte(`name: "no name"
relations:
  - name: R
    patterns: ["?s ?p ?o"]
    attributes: [{name: s, position: sub}]
  - name: R
    cluster: auto
extra: 1
`))
	want := []string{"f:1:7: ", "f:3:5: ", "f:3:5: ", "f:6:11: ", "f:8:1: "}
	if err == nil || !slices.EqualFunc(strings.Split(err.Error(), "\n"), want, strings.HasPrefix) {
		t.Fatalf("got\n%v\nwant faults at %q", err, want)
	}
	for _, missing := range []string{"the predicate is missing", "the object is missing"} {
		if !strings.Contains(err.Error(), missing) {
			t.Errorf("no word that %s in\n%v", missing, err)
		}
	}
}

func TestFilesThatAreNoSchema(t *testing.T) {
	for text, want := range map[string]string{
		"":                      "f:1:1: the file is empty",
		"just text":             "f:1:1: a schema must be a mapping",
		"name: a":               "f:1:1: the schema needs at least one",
		"name: a\nb: c: d":      "f:2:5: not valid YAML",
		"name: a\n---\nname: b": "f:2:1: a second YAML document",
	} {
		if _, err := schema.Parse("f", []byte(text)); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestPastingSlipsAreNamed(t *testing.T) {
	for text, want := range map[string]string{
		"```yaml\nname: a\n```":            "f:1:1: not valid YAML: this line is a Markdown fence",
		"name: a\nrelations:\n\t- name: R": "f:3:1: not valid YAML: this line is indented with a tab",
		"# c\nname:\u00A0a\nrelations: []": "f:2:6: not valid YAML: this is a no-break space",
	} {
		if _, err := schema.Parse("f", []byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestPresets(t *testing.T) {
	for _, name := range schema.PresetNames() {
		l, err := schema.Preset(name)
		if err != nil || l.Name != name {
			t.Fatalf("%s: got %v, %v", name, l, err)
		}
		for _, r := range l.Relations[1:] {
			if !r.Otherwise {
				t.Errorf("%s: %s may overlap an earlier relation", name, r.Name)
			}
		}
		lowered := l.WithMinRows(2)
		if hasThreshold := name == "vertical" || name == "clustered"; lowered.Equal(l) == hasThreshold {
			t.Errorf("%s with a lower threshold is\n%s", name, lowered.YAML())
		}
		checkPrintsBack(t, l)
		checkPrintsBack(t, lowered)
	}
	if _, err := schema.Preset("wide"); err == nil || !strings.Contains(err.Error(), "vertical") {
		t.Errorf("got %v, want the list of presets", err)
	}
}

func FuzzParse(f *testing.F) {
	f.Add(parseExample(f, "contacts").YAML())
	f.Add(parseExample(f, "options").YAML())
	f.Add([]byte(`{name: a, exclude: &x ['?s a "x\n"@en'], relations: [{name: C, cluster: auto}]}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		if l, err := schema.Parse("f", text); err == nil {
			checkPrintsBack(t, l)
		}
	})
}
