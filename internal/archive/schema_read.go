package archive

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
)

// maxSchemaTriples is enough for 200,000 columns.
const maxSchemaTriples = 2_000_000

// schemaReader keeps its first error.
type schemaReader struct {
	objects map[[2]rdf.Term]rdf.Term
	err     error
}

func (r *schemaReader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *schemaReader) get(subject rdf.Term, name string) rdf.Term {
	return r.objects[[2]rdf.Term{subject, ours(name)}]
}

func (r *schemaReader) text(subject rdf.Term, name string) string { return r.get(subject, name).Value }

func (r *schemaReader) flag(subject rdf.Term, name string) bool {
	return r.text(subject, name) == "true"
}

func (r *schemaReader) number(subject rdf.Term, name string) int {
	text := r.text(subject, name)
	n, err := strconv.Atoi(text)
	// Only a scale may be negative.
	if text != "" && (err != nil || n < 0 && name != "scale") {
		r.failf("%s has the %s %q", subject, name, text)
	}
	return n
}

func (r *schemaReader) sequence(subject rdf.Term, name string) (members []rdf.Term) {
	for node := r.get(subject, name); ; {
		next, found := r.objects[[2]rdf.Term{node, member(len(members))}]
		if !found {
			return members
		}
		members = append(members, next)
	}
}

func (r *schemaReader) names(subject rdf.Term, name string) (names []string) {
	for _, column := range r.sequence(subject, name) {
		names = append(names, r.text(column, "name"))
	}
	return names
}

func readSchema(ctx context.Context, path string) (*contents, error) {
	r := &schemaReader{objects: map[[2]rdf.Term]rdf.Term{}}
	var sum checksum
	err := readTriples(ctx, path, func(q rdf.Quad) error {
		if r.objects[[2]rdf.Term{q.Subject, q.Predicate}] = q.Object; q.Predicate != ours("schemaChecksum") {
			sum.add(q)
		}
		if sum.triples > maxSchemaTriples {
			return fault.Invalidf("%s has more than %d triples", path, maxSchemaTriples)
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	if version := r.text(archiveNode, "version"); version == "" {
		r.failf("it is not the schema of an archive")
	} else if version != strconv.Itoa(formatVersion) {
		r.failf("its format has the version %q, and this relrdf reads version %d", version, formatVersion)
	} else if r.text(archiveNode, "schemaChecksum") != sum.String() {
		r.failf("it has been cut short or changed: its checksum is wrong")
	}
	c := r.contents()
	if r.err != nil {
		return nil, fault.Invalidf("%s: %w", path, r.err)
	}
	return c, nil
}

func (r *schemaReader) contents() *contents {
	backend := r.text(archiveNode, "backend")
	origin, err := backends.ByName(backend)
	if err != nil || dialect.HoldsOnlyStores(origin) {
		r.failf("the backend %q is unknown", backend)
	}
	c := &contents{origin: origin}
	c.data.triples = int64(r.number(archiveNode, "triples"))
	c.data.sum, _ = strconv.ParseUint(r.text(archiveNode, "dataChecksum"), 16, 64) // if wrong, it matches no data
	byName, classes := map[string]*table{}, map[string]bool{}
	for _, node := range r.sequence(archiveNode, "tables") {
		t := r.table(node)
		if byName[t.Name] != nil || classes[t.class] || len(t.Columns) == 0 {
			r.failf("table %q has no columns, or the name or class of another", t.Name)
		}
		c.tables, byName[t.Name], classes[t.class] = append(c.tables, t), t, true
	}
	for _, t := range c.tables {
		for _, key := range t.Keys() {
			if !t.hasAll(key) {
				r.failf("table %q lacks the columns of its key %q", t.Name, key)
			}
		}
		for _, key := range t.ForeignKeys {
			parent := byName[key.Table]
			if parent == nil || len(key.Columns) != len(key.References) ||
				!t.hasAll(key.Columns) || !parent.hasAll(key.References) {
				r.failf("table %q has a foreign key %q whose table or columns are missing", t.Name, key.Columns)
			}
		}
	}
	return c
}

func (t *table) hasAll(key []string) bool {
	return len(key) > 0 && !slices.ContainsFunc(key, func(name string) bool { return t.Index(name) < 0 })
}

func (r *schemaReader) table(node rdf.Term) *table {
	t := &table{rows: int64(r.number(node, "rows")), class: r.text(node, "class"), properties: map[string]string{}}
	t.Name, t.PrimaryKey = r.text(node, "name"), r.names(node, "primaryKey")
	for _, column := range r.sequence(node, "columns") {
		c := &rebuild.Column{
			Name: r.text(column, "name"), Kind: foreign.Kind(r.text(column, "kind")),
			Declared: r.text(column, "declaredType"), Collation: r.text(column, "collation"),
			Length: r.number(column, "length"), Precision: r.number(column, "precision"),
			Scale: r.number(column, "scale"), Zoned: r.flag(column, "zoned"),
			Single: r.flag(column, "single"), Nullable: r.flag(column, "nullable"),
		}
		if !slices.Contains(kinds, c.Kind) {
			r.failf("table %q, column %q: the kind %q is unknown", t.Name, c.Name, c.Kind)
		}
		t.Columns, t.properties[c.Name] = append(t.Columns, c), r.text(column, "property")
	}
	for _, key := range r.sequence(node, "uniqueKeys") {
		t.Uniques = append(t.Uniques, r.names(key, "columns"))
	}
	for _, key := range r.sequence(node, "foreignKeys") {
		t.ForeignKeys = append(t.ForeignKeys, rebuild.ForeignKey{
			Columns: r.names(key, "columns"), Table: r.text(r.get(key, "table"), "name"),
			References: r.names(key, "references"), Enforced: r.flag(key, "enforced"), Inexact: r.flag(key, "inexact"),
		})
	}
	return t
}
