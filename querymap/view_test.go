package querymap

import (
	"context"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/remote"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/internal/tuning"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/schema/view"
)

const shopTables = `
CREATE TABLE maker (id integer PRIMARY KEY, name varchar(20));
CREATE TABLE offer (id integer PRIMARY KEY, name varchar(20) NOT NULL, stock integer, maker integer, FOREIGN KEY (maker) REFERENCES maker (id));
CREATE TABLE alias (id integer PRIMARY KEY, name varchar(20));
INSERT INTO maker VALUES (1, 'Acme'), (2, NULL);
INSERT INTO offer VALUES (1, 'anvil', 3, 1), (2, 'rope', NULL, 2), (3, 'glue', 0, NULL);
INSERT INTO alias VALUES (1, 'Acme'), (2, 'Bolt')`

// Makers and offers both have names, and a maker's has two sources.
const shopMapping = `
base: "urn:"
tables:
  maker: {class: "urn:Maker", template: "urn:m/{id}", columns: {id: "urn:id", name: "urn:name"}}
  alias: {classes: [], template: "urn:m/{id}", columns: {id: {hidden: true}, name: "urn:name"}}
  offer:
    class: "urn:Offer"
    template: "urn:o/{id}"
    columns: {id: "urn:id", name: "urn:name", stock: "urn:stock", maker: {hidden: true}}
    foreignKeys: {maker: "urn:by"}
`

type viewSnapshot struct {
	tx   *dialect.Tx
	view *view.View
}

func (v viewSnapshot) Tx() *dialect.Tx       { return v.tx }
func (v viewSnapshot) Grant() *datamap.Grant { return nil }

func (v viewSnapshot) Sources() source.Set {
	return source.Set{Alpha: v.view.Alpha, SingledOut: v.view.SingledOut, Templates: v.view.Templates}
}

func (v viewSnapshot) Lookup(_ context.Context, terms []rdf.Term) ([]int64, error) {
	return make([]int64, len(terms)), nil
}

// shopView returns a view of the shop, and its triples as they are read with no rule.
func shopView(t testing.TB, url string) (Snapshot, []rdf.Quad) {
	t.Helper()
	for statement := range strings.SplitSeq(shopTables, ";") {
		testenv.RunScript(t, url, statement)
	}
	db, err := backends.OpenReadOnly(url)
	check(t, err)
	t.Cleanup(func() { _ = db.Close() })
	tx, err := db.BeginRead(t.Context())
	check(t, err)
	t.Cleanup(func() { _ = tx.Rollback() })
	compiled, err := view.Compile(t.Context(), tx,
		view.Definition{Mapping: []byte(shopMapping), MappingName: "shop.yaml", WithSchema: true})
	check(t, err)
	snapshot := viewSnapshot{tx, compiled}
	all, err := requestFor(tuning.WithPlain(t.Context(), true), snapshot).prepare("CONSTRUCT WHERE { ?s ?p ?o }")
	check(t, err)
	var quads []rdf.Quad
	check(t, all.Triples(t.Context(), snapshot, remote.Policy{}, func(q rdf.Quad) error {
		quads = append(quads, q)
		return nil
	}))
	return snapshot, quads
}
