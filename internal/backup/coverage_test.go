package backup

import (
	"path/filepath"
	"reflect"
	"slices"
	"sync"
	"testing"

	gormschema "gorm.io/gorm/schema"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema/physical"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestEveryColumnOfTheCatalogIsSaved(t *testing.T) {
	// Jobs belong to the servers that ran them, and the other two describe the database itself.
	leftOut := []string{"relrdf_catalog_jobs", "relrdf_catalog_revisions", "relrdf_catalog_versions"}
	saved := map[string][]string{}
	for list := range reflect.TypeFor[catalog.Contents]().Fields() {
		row := reflect.New(list.Type.Elem()).Interface()
		model := must(gormschema.Parse(row, &sync.Map{}, gormschema.NamingStrategy{}))
		saved[model.Table] = model.DBNames
	}

	db := must(backends.Open(filepath.Join(t.TempDir(), "catalog.db")))
	defer func() { _ = db.Close() }()
	if err := migrations.Up(t.Context(), db); err != nil {
		t.Fatal(err)
	}
	tx := must(db.BeginRead(t.Context()))
	defer func() { _ = tx.Rollback() }()
	tables := must(tx.Names(t.Context(), "relrdf_"))
	if len(tables) != len(saved)+len(leftOut) {
		t.Errorf("the catalog has %d tables, of which %d are saved and %d left out", len(tables), len(saved), len(leftOut))
	}
	for table := range tables {
		for _, column := range must(tx.Columns(t.Context(), table)) {
			if !slices.Contains(saved[table], column) && !slices.Contains(leftOut, table) {
				t.Errorf("a backup would lose %s.%s; add it to catalog.Contents", table, column)
			}
		}
	}
}

// rebuilt stands for a field that a new store works out by itself, from its rows and its database.
const rebuilt = ""

// savedAs names, for each field of a physical schema, the field of a storeRecord or the section that brings it back.
var savedAs = map[string]string{
	"Logical": "Schema", "Prefixes": "Prefixes", "Definitions": "Definitions", "Blanks": "Blanks", "Quads": "Quads",
	"Loads": "Loads", "Updates": "Updates", "Follows": "Follows", "ProvenanceTable": "TracksProvenance",
	"GraphsTable": "graphs", "LoadsTable": "loads", "UpdatesTable": "updates", "Tables": "quads", "Remainder": "quads",
	"Changes": "KeepChanges",

	"Version": rebuilt, "Instance": rebuilt, "Generation": rebuilt, "Dialect": rebuilt, "Sharding": rebuilt,
	"TermsTable": rebuilt, "Terms": rebuilt, "AnalyzedTerms": rebuilt, "RemovedTerms": rebuilt,
	"TriplesView": rebuilt, "ViewDigest": rebuilt, "NamedGraphs": rebuilt, "GraphProfile": rebuilt,
	"ProvenanceIndexes": rebuilt, "ProvenanceChanges": rebuilt, "Retired": rebuilt, "Move": rebuilt, "Rename": rebuilt,
}

func TestEveryFieldOfAStoreIsSavedOrRebuilt(t *testing.T) {
	for _, field := range reflect.VisibleFields(reflect.TypeFor[physical.Schema]()) {
		if field.Anonymous || !field.IsExported() {
			continue
		}
		place, listed := savedAs[field.Name]
		_, inRecord := reflect.TypeFor[storeRecord]().FieldByName(place)
		if !listed || place != rebuilt && !inRecord && !slices.Contains(datamap.Sections, datamap.Section(place)) {
			t.Errorf("a backup would lose physical.Schema.%s; add it to datamap.Outline, or list it as rebuilt", field.Name)
		}
	}
}
