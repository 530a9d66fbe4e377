package web_test

import (
	"net/url"
	"path/filepath"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

const shopTables = `
CREATE TABLE Customer (id INTEGER PRIMARY KEY, name TEXT, "pin: #" TEXT);
CREATE TABLE Product (id INTEGER PRIMARY KEY);
CREATE TABLE Wish (product INTEGER REFERENCES Product, customer INTEGER REFERENCES Customer);
CREATE TABLE Salary (amount INTEGER);
INSERT INTO Customer VALUES (1, '<b>Ada</b>', 'secret');
INSERT INTO Product VALUES (7);
INSERT INTO Wish VALUES (7, 1);
INSERT INTO Salary VALUES (100);`

func TestAViewFromTheFormToAQuery(t *testing.T) {
	b := newBrowser(t)
	path := filepath.Join(t.TempDir(), "shop.db")
	testenv.RunScript(t, path, shopTables)

	b.signIn("ann", true)
	b.click("New view")
	b.fill("URL", path)
	b.fill("Source schemas", "sales")
	b.click("Read its tables")
	b.see(`schema "sales" has no table`)
	b.fill("Source schemas", "main")
	b.click("Read its tables")
	b.see(`"<b>Ada</b>"`)
	b.fill("Name", "shop")
	b.fill("Base IRI", "urn:shop:")
	b.click("Include Salary")
	b.click("Edit Wish")
	b.click("Make it a property")
	b.fill("Property", "wants")
	b.choose("Direction", "customer")
	b.click("Edit Customer")
	b.fill("IRI template", "people/{nam}")
	b.see(`no column "nam"`)
	b.fill("IRI template", "people/{id}")
	b.fill("Class", "Person")
	b.fill("Property of the column name", "rdfs:label")
	b.click("pin: # text")
	b.see("<people/1>")
	b.gone("secret")
	b.audit()
	b.click("Create view")

	b.see("urn:shop:Person")
	b.audit()
	b.click("Mapping")
	b.see("people/{id}")
	b.audit()
	b.click("Query")
	b.click("Run")
	b.see("<b>Ada</b>")

	const query = `SELECT (COUNT(*) AS ?all) { <urn:shop:people/1> a <urn:shop:Person> ; <urn:shop:wants> <urn:shop:Product/id=7> . ?s ?p ?o }`
	// The customer has a class, an id, a label and a wish, and the product a class and an id.
	if got, want := b.rest("GET", "/stores/shop/sparql?format=csv&query="+url.QueryEscape(query), "", ""),
		"all\r\n6\r\n"; got != want {
		t.Errorf("the view answers %q, want %q", got, want)
	}

	testenv.RunScript(t, path,
		"ALTER TABLE Product ADD colour TEXT DEFAULT 'red'; ALTER TABLE Product ADD cost TEXT DEFAULT 'low'")
	b.click("Mapping")
	b.click("Refresh the view")
	b.click("Refresh")
	b.click("Product.colour")
	b.audit()
	b.click("Include")
	b.gone("Left out of the view")
	const values = `SELECT ?o { <urn:shop:Product/id=7> ?p ?o FILTER(?o IN ("red", "low")) }`
	if got, want := b.rest("GET", "/stores/shop/sparql?format=csv&query="+url.QueryEscape(values), "", ""),
		"o\r\nred\r\n"; got != want {
		t.Errorf("after the refresh the view answers %q, want %q", got, want)
	}
}
