package view

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

func example(t testing.TB, name string) string {
	t.Helper()
	text, err := os.ReadFile("../../examples/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func database(t testing.TB, script string) string {
	t.Helper()
	url := testenv.SQLite(t)
	testenv.RunScript(t, url, script)
	return url
}

func begin(t testing.TB, url string) *dialect.Tx {
	t.Helper()
	db, err := backends.OpenReadOnly(url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	tx, err := db.BeginRead(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = tx.Rollback() })
	return tx
}

func compile(t testing.TB, tx *dialect.Tx, mapping string) *View {
	t.Helper()
	v, err := Compile(t.Context(), tx, Definition{Mapping: []byte(mapping)})
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func wantFault(t *testing.T, tx *dialect.Tx, definition Definition, want string) {
	t.Helper()
	_, err := Compile(t.Context(), tx, definition)
	if !errors.Is(err, fault.ErrInvalid) || !strings.Contains(err.Error(), want) {
		t.Errorf("%s\ngot %v\nwant a fault of the input with %s", definition.Mapping, err, want)
	}
}

// patternOf reads three words: variables, "a", "literals", and IRIs under the default base.
func patternOf(text string) (pattern schema.Pattern) {
	for i, word := range strings.Fields(text) {
		switch {
		case word[0] == '?':
			pattern[i].Var = word[1:]
		case word == "a":
			pattern[i].Term = rdf.NewIRI(rdf.RDFType)
		case word[0] == '"':
			pattern[i].Term = rdf.NewString(strings.Trim(word, `"`))
		default:
			pattern[i].Term = rdf.NewIRI(DefaultBase + word)
		}
	}
	return pattern
}

func only(t *testing.T, v *View, pattern string) source.Source {
	t.Helper()
	sources := v.Alpha(patternOf(pattern)).Sources
	if len(sources) != 1 {
		t.Fatalf("%s has %d sources", pattern, len(sources))
	}
	return sources[0]
}

func TestAlphaKeepsOnlyWhatMayMatch(t *testing.T) {
	v := compile(t, begin(t, database(t, example(t, "library.sql"))), "")
	for pattern, want := range map[string]string{
		"?s book#title ?o":          "book#title",
		"?s a author":               "type",
		"?s a ?c":                   "type type type type type",
		"publisher/id=1 ?p ?o":      "type publisher#id publisher#name",
		"?s ?p book/id=2":           "book_author#ref-book_id loan#ref-book_id",
		`book/id=1 ?p "Emma"`:       "book#title",
		"author/id=1 book#id ?o":    "",
		"?s nothing ?o":             "",
		`"Emma" ?p ?o`:              "",
		"book/id=1/more book#id ?o": "",
	} {
		var got []string
		for _, s := range v.Alpha(patternOf(pattern)).Sources {
			got = append(got, strings.NewReplacer(DefaultBase, "", rdf.RDFNamespace,
				"").Replace(s.Predicate.Term.Value))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %v, want %s", pattern, got, want)
		}
	}
}

func TestDirectMappingKnowsItsKeys(t *testing.T) {
	v := compile(t, begin(t, database(t, example(t, "library.sql"))), "")
	for _, s := range v.Sources {
		if !s.SubjectKey || s.Repeats || s.Clash != 0 || s.RowSet == 0 || s.Object.Distinct < 1 ||
			s.Object.Profile.Classes == 0 {
			t.Errorf("%s of %s: %+v", s.Predicate.Term, s.Table, s)
		}
	}
	title, reference, publisher := only(t, v, "?s book#title ?o"), only(t, v, "?s book#ref-publisher_id ?o"),
		only(t, v, "?s a publisher")
	if reference.RowSet != title.RowSet || publisher.RowSet == title.RowSet {
		t.Errorf("row sets %d, %d and %d", title.RowSet, reference.RowSet, publisher.RowSet)
	}
	if reference.Object.Template != publisher.Subject.Template || !reference.Object.Keys[0].Nullable {
		t.Errorf("the reference is %+v", reference.Object)
	}
	if reference.Object.References != 0 {
		t.Error("SQLite's foreign keys were trusted")
	}
	if len(v.Templates) != 5 || len(v.Tables) != 5 || v.HasNamedGraphs {
		t.Errorf("%d templates, %d tables, named graphs: %v", len(v.Templates), len(v.Tables), v.HasNamedGraphs)
	}
}

func TestEnforcedKeysAreReferences(t *testing.T) {
	url := testenv.Postgres(t)
	testenv.RunScript(t, url, example(t, "library.sql"))
	tx := begin(t, url)
	v := compile(t, tx, "tables: {book_author: {link: by}}")
	link, book, author := only(t, v, "?s by ?o"), only(t, v, "?s a book"), only(t, v, "?s a author")
	if link.Subject.References != book.RowSet || link.Object.References != author.RowSet || link.Repeats ||
		link.SubjectKey {
		t.Errorf("the link is %+v", link)
	}
	v = compile(t, tx, r2rmlPrefixes+`
		<P> rr:logicalTable [ rr:tableName "PUBLISHER" ]; rr:subjectMap [ rr:template "p/{ID}"; rr:class <P> ].
		<B> rr:logicalTable [ rr:tableName "book" ]; rr:subjectMap [ rr:template "b/{id}" ];
			rr:predicateObjectMap [ rr:predicate <by>; rr:objectMap [ rr:parentTriplesMap <P>; rr:joinCondition [ rr:child "publisher_id"; rr:parent "id" ] ] ].`)
	if by := only(t, v, "?s by ?o"); by.Table != "book" || by.Object.References != only(t, v, "?s a P").RowSet {
		t.Errorf("the join is %+v", by)
	}
}

func TestRepeatsAndClashes(t *testing.T) {
	v := compile(t, begin(t, database(t, example(t, "library.sql"))), `
tables:
  author: {template: "x/{id}", classes: [A, A], columns: {name: name, id: name}}
  publisher: {template: "x/{name}", columns: {name: name}}
  book: {columns: {title: name}}
  loan: {template: "{book_id}-{due}"}`)
	clashes := map[string]int{}
	for _, s := range v.Alpha(patternOf("?s name ?o")).Sources {
		clashes[s.Table+"."+s.Object.Column] = s.Clash
	}
	if clashes["author.name"] == 0 || clashes["author.name"] != clashes["publisher.name"] ||
		clashes["author.id"] != 0 || clashes["book.title"] != 0 {
		t.Errorf("clashes: %v", clashes)
	}
	for pattern, want := range map[string]bool{"?s a A": false, "?s a publisher": true, "?s publisher#id ?o": false,
		"?s loan#due ?o": true} {
		if s := only(t, v, pattern); s.Repeats != want || s.SubjectKey != (s.Table == "author") {
			t.Errorf("%s: repeats %v, subject key %v", pattern, s.Repeats, s.SubjectKey)
		}
	}
}

func TestProfilesCoverAnyText(t *testing.T) {
	texts := []string{"", "x", "1", "-01.50", "1e400", "NaN", "true", "2020-01-01", "2020-01-01Z",
		"12020-01-01T00:00:00", "2020-01-01T00:00:00Z", strings.Repeat("9", 30)}
	for _, name := range strings.Fields("string integer int decimal float double boolean date dateTime time anyURI") {
		for _, text := range texts {
			profile := profileOf(termRule{kind: rdf.Literal, datatype: rdf.XSDNamespace + name})
			addText(&profile, textProfile(text), 1)
			actual := termcode.Encode(rdf.NewLiteral(text, rdf.XSDNamespace+name)).Profile()
			actual.Length = min(actual.Length, len(text)+len(rdf.XSDNamespace+name)) // Encode rounds it up.
			if profile.Union(actual) != profile {
				t.Errorf("%q as %s has %+v, outside %+v", text, name, actual, profile)
			}
		}
	}
}

func TestSchemaTriples(t *testing.T) {
	v, err := Compile(t.Context(), begin(t, database(t, example(t, "library.sql"))),
		Definition{Mapping: []byte(example(t, "library.mapping.yaml")), WithSchema: true})
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	short := strings.NewReplacer("https://schema.org/", "", rdf.RDFSNamespace, "", rdf.RDFNamespace, "",
		rdf.XSDNamespace, "")
	for _, s := range v.Sources {
		if fact := short.Replace(s.Subject.Term.Value + " " + s.Predicate.Term.Value + " " +
			s.Object.Term.Value); s.Table == "" && !strings.Contains(fact, "price") {
			got = append(got, fact)
		}
	}
	want := []string{
		"Book type Class", "Organization type Class", "Person type Class",
		"author domain Book", "author range Person", "author type Property",
		"birthDate domain Person", "birthDate range date", "birthDate type Property",
		"datePublished domain Book", "datePublished range gYear", "datePublished type Property", "name type Property",
		"publisher domain Book", "publisher range Organization", "publisher type Property",
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestPinnedView(t *testing.T) {
	const tables = `CREATE TABLE a (id INTEGER PRIMARY KEY, %s); CREATE TABLE %s (x TEXT);`
	mapping := []byte("tables: {b: {hidden: true}, a: {columns: {secret: {hidden: true}}}}")
	first := compile(t, begin(t, database(t, fmt.Sprintf(tables, "name TEXT, secret TEXT", "b"))), string(mapping))
	definition := Definition{Mapping: mapping, Pinned: first.Uses}
	again, err := Compile(t.Context(), begin(t, database(t, fmt.Sprintf(tables, "name TEXT, added TEXT", "c"))),
		definition)
	if err != nil {
		t.Fatal(err)
	}
	if len(again.Sources) != 3 || fmt.Sprint(again.Uses) != fmt.Sprint(first.Uses) {
		t.Errorf("%d sources use %v, not %v", len(again.Sources), again.Uses, first.Uses)
	}
	wantFault(t, begin(t, database(t, fmt.Sprintf(tables, "label TEXT", "b"))), definition,
		`table "a" no longer has the column "name"`)
	wantFault(t, begin(t, database(t, fmt.Sprintf(tables, "name INTEGER", "b"))), definition,
		`column "name" of the source's table "a" has changed from text to integer`)
	wantFault(t, begin(t, database(t, "CREATE TABLE b (x TEXT)")), definition, `no longer has the table "a"`)
}

func BenchmarkThousandColumns(b *testing.B) {
	var script strings.Builder
	for table := range 50 {
		fmt.Fprintf(&script, "CREATE TABLE t%d (id INTEGER PRIMARY KEY", table)
		for column := range 19 {
			fmt.Fprintf(&script, ", c%d TEXT", column)
		}
		script.WriteString(");\n")
	}
	tx := begin(b, database(b, script.String()))
	b.Run("compile", func(b *testing.B) {
		for b.Loop() {
			if _, err := Compile(b.Context(), tx, Definition{WithSchema: true}); err != nil {
				b.Fatal(err)
			}
		}
	})
	v := compile(b, tx, "")
	for _, text := range []string{"?s t7#c3 ?o", "?s a t7", "t7/id=1 ?p ?o", "?s ?p ?o"} {
		b.Run(text, func(b *testing.B) {
			for pattern := patternOf(text); b.Loop(); {
				v.Alpha(pattern)
			}
		})
	}
}
