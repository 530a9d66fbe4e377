package web_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"testing"

	"github.com/relrdf/relrdf/schema"
)

// hasLayoutOf checks a saved schema against a file.
func (b *browser) hasLayoutOf(name, path string) {
	b.t.Helper()
	var entry struct{ Definition string }
	b.check(json.Unmarshal([]byte(b.rest("GET", "/api/v1/schemas/"+name, "", "")), &entry))
	got, err := schema.Parse(name, []byte(entry.Definition))
	b.check(err)
	text, err := os.ReadFile(filepath.Clean(path))
	b.check(err)
	want, err := schema.Parse(path, text)
	if b.check(err); !got.SameLayout(want) {
		b.t.Errorf("the layout is not that of %s:\n%s", path, entry.Definition)
	}
}

func (b *browser) addRelation(name, patterns string) {
	b.t.Helper()
	b.click("Add relation")
	b.fill("Relation name", name)
	b.fill("Patterns", patterns)
}

func designContacts(b *browser) {
	b.click("Start from nothing")
	b.fill("Schema name", "contacts")
	b.fill("Relation name", "Triple")
	b.addRelation("Name", "?s ex:name ?o")
	b.see(`The prefix "ex" is not declared`)
	b.click("Add prefix")
	b.fill("Prefix 1", "ex")
	b.fill("Namespace 1", "http://example.org/")
	b.gone("is not declared")
	b.click("Remove attribute 2")
	b.choose("Type of attribute 1", "xsd:anyURI")
	b.choose("Type of attribute 2", "xsd:string")

	b.addRelation("Phone", "?s ex:cell ?o\n?s ex:phone ?o")
	b.choose("Type of attribute 3", "xsd:unsignedInt")
	b.click("Add index")

	b.addRelation("Class%obj%", "?s rdf:type ?o")
	b.see("already fixes the object")
	b.click("Remove attribute 3")
	b.click("Remove attribute 2")
	b.fill("Name of attribute 1", "i")
	b.click("Move up Class%obj%")
	b.see("A table for each object")
}

func TestFromFirstRunToSQL(t *testing.T) {
	b := newBrowser(t)
	b.open("/setup?token=" + b.server.SetupToken())
	b.until(`probe.focused() === "User name"`)
	b.fill("Password", password)
	b.fill("Password again", password)
	b.click("Create administrator")
	b.click("Schemas")
	b.click("New schema")
	designContacts(b)
	b.audit()

	b.click("DDL")
	b.choose("Dialect", "PostgreSQL")
	b.see("bigint")
	b.click("Sample")
	b.fill("Sample triples", `ex:p a ex:Person ; ex:phone "555-0103" .`)
	b.see("rdf_example_ClassPerson: subject in i")
	b.see("does not fit the type xsd:unsignedInt of rdf_example_Phone.o")
	b.audit()
	b.click("Save schema")
	b.click("Create a store")
	b.hasLayoutOf("contacts", "../examples/contacts.schema.yaml")

	b.fill("Name", "people")
	b.click("Create store")
	b.upload("Choose files", "../examples/contacts.ttl")
	b.click("Start load")
	b.see("Loaded 13 new quads")

	b.click("Query")
	b.runSPARQL("SELECT ?name { ?who <http://example.org/name> ?name }")
	b.see("Ada")
	b.see("Chiara")
	b.click("SQL")
	b.see(`"rdf_people_Name"`)
}

func TestDesignerStarts(t *testing.T) {
	b := newBrowser(t)
	b.signIn("root", true)
	for _, preset := range schema.PresetNames() {
		b.open("#/schemas/new?from=" + preset)
		b.click("Save schema")
		b.see("Copy and edit")
		b.hasLayoutOf(preset+"-copy", "../schema/presets/"+preset+".schema.yaml")
	}
	b.open("#/schemas/new")
	b.audit()
	b.upload("Schema file", "../examples/contacts.ttl")
	b.see("This is not a valid schema file")
	b.upload("Schema file", "../examples/options.schema.yaml")
	b.fill("Schema name", "renamed")
	b.open("/")
	b.click("Schemas")
	b.click("Continue the draft")
	b.click("Save schema")
	b.see("Copy and edit")
	b.hasLayoutOf("renamed", "../examples/options.schema.yaml")
	b.click("Delete the schema renamed")
	b.click("Delete")
	b.see("Your schemas")
	b.audit()

	b.click("New schema")
	b.upload("Ontology files", "../examples/planets.ontology.ttl")
	b.fill("Search properties", "DISC")
	b.click("Untick all found properties")
	b.see("4 of 5 kept")
	b.audit()
	b.click("Continue")
	b.see("?s :discovered ?o Not stored")
}
