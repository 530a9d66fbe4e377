package tests

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/schema"
)

func realVocabularies(t *testing.T) map[string]string {
	return map[string]string{
		"schemaorg": testenv.Suite(t, "real", "schemaorg", "schemaorg-current-https.ttl"),
		"dcat":      testenv.Suite(t, "real", "dcat", "dcat3.rdf"),
	}
}

func TestRealVocabulariesComeBackFromEachPreset(t *testing.T) {
	for vocabulary, path := range realVocabularies(t) {
		want := rdftest.ReadFile(t, path, "")
		for _, name := range relrdf.Presets() {
			preset, err := schema.Preset(name)
			if err != nil {
				t.Fatal(err)
			}
			variants := map[string]*schema.Logical{name: preset}
			if lowered := preset.WithMinRows(2); !lowered.Equal(preset) {
				variants[name+"-lowered"] = lowered
			}
			for variant, logical := range variants {
				t.Run(vocabulary+"/"+variant, func(t *testing.T) {
					eachFixture(t, func(t *testing.T, f fixture) {
						options := relrdf.LoadOptions{Schema: f.schema(relrdf.ParseSchema(variant, logical.YAML()))}
						f.load("s", options, relrdf.FromFile(path))
						f.holds("s", want)
					})
				})
			}
		}
	}
}

func TestRealVocabulariesYieldSchemas(t *testing.T) {
	data := map[string]struct{ text, class, property string }{
		"schemaorg": {`:x a <https://schema.org/Book> ; <https://schema.org/numberOfPages> 320 .`, "Book",
			"numberOfPages"},
		"dcat": {`:x a <http://www.w3.org/ns/dcat#Dataset> ; <http://www.w3.org/ns/dcat#spatialResolutionInMeters> 30.50 .`, "Dataset", "spatialResolutionInMeters"},
	}
	for name, path := range realVocabularies(t) {
		t.Run(name, func(t *testing.T) {
			eachFixture(t, func(t *testing.T, f fixture) {
				f.check(f.CreateSchema(t.Context(), f.schema(relrdf.SchemaFromOntology(t.Context(),
					relrdf.OntologyOptions{Name: name}, relrdf.FromFile(path)))))
				summary := f.load("s", relrdf.LoadOptions{Schema: f.schema(f.Schema(t.Context(), name))},
					trigInput(data[name].text))
				var filled []string
				for _, table := range f.describe("s").Tables {
					if table.Quads > 0 {
						filled = append(filled, table.Name)
					}
				}
				slices.Sort(filled)
				if want := []string{"rdf_s_Class" + data[name].class,
					"rdf_s_" + data[name].property}; summary.Remainder != 0 || !slices.Equal(filled, want) {
					t.Errorf("filled %q and left %d in the remainder, want %q", filled, summary.Remainder, want)
				}
				f.load("s", relrdf.LoadOptions{}, relrdf.FromFile(path))
				f.holds("s", append(rdftest.ReadFile(t, path, ""), trigQuads(t, data[name].text)...))
			})
		})
	}
}

func TestContactsSchemaYieldsItsTables(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		options := relrdf.LoadOptions{Schema: f.schema(relrdf.ReadSchemaFile("../examples/contacts.schema.yaml"))}
		f.load("c", options, relrdf.FromFile("../examples/contacts.ttl"))
		f.holds("c", rdftest.ReadFile(t, "../examples/contacts.ttl", ""))

		var got []string
		for _, table := range f.describe("c").Tables {
			var columns []string
			for _, column := range table.Columns {
				columns = append(columns, column.Name)
			}
			got = append(got, fmt.Sprintf("%s%v %d %s", table.Name, columns, table.Quads,
				strings.Join(table.Patterns, "; ")))
		}
		slices.Sort(got)
		want := []string{
			"rdf_c_ClassPerson[i g] 3 ?s rdf:type ex:Person",
			"rdf_c_ClassTeam[i g] 1 ?s rdf:type ex:Team",
			"rdf_c_Name[s o g] 2 ?s ex:name ?o",
			"rdf_c_Phone[s p o o_lex g] 3 ?s ex:cell ?o; ?s ex:phone ?o",
			"rdf_c_Triple[s p o g] 13 ?s ?p ?o",
		}
		if !slices.Equal(got, want) {
			t.Errorf("got the tables\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
		}

		// The remainder operator takes only integers on PostgreSQL.
		var sum, odd int64
		f.check(f.plainSQL().SQL().QueryRow(`SELECT sum(o), sum(o % 2) FROM "rdf_c_Phone" WHERE o > 5550100`).Scan(&sum,
			&odd))
		if sum != 5550101+5550102+5550104 || odd != 1 {
			t.Errorf("the phone numbers add up to %d, and %d are odd", sum, odd)
		}
	})
}

func TestExcludedTriplesAreCounted(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		const kept = "PREFIX v: <http://shop.example/vocab#> :o v:product :p ; v:price 1.50, 2.0 ."
		options := relrdf.LoadOptions{Schema: f.schema(relrdf.ReadSchemaFile("../examples/options.schema.yaml"))}
		summary := f.load("s", options, trigInput(kept+" :o v:page :a, :b ; v:product :p ."))
		if got := [...]int64{summary.Read, summary.New, summary.Duplicate, summary.Excluded}; got != [...]int64{6, 3, 1,
			2} {
			t.Errorf("got %+v", summary)
		}
		f.holds("s", trigQuads(t, kept))
	})
}

func TestDDLRuns(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		f := newFixture(t, backend.NewURL(t))
		ddl, err := f.schema(relrdf.ReadSchemaFile("../examples/contacts.schema.yaml")).DDL(backend.Name, "c")
		f.check(err)
		db := f.plainSQL().SQL()
		// MySQL takes one statement at a time.
		for _, statement := range append(regexp.MustCompile(`(?ms)^[A-Z].*?;$`).FindAllString(ddl, -1),
			`SELECT s, p, o FROM "rdf_c_Phone"`) {
			_, err = db.Exec(statement)
			f.check(err)
		}
	})
}
