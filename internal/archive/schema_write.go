package archive

import (
	"fmt"
	"strconv"

	"github.com/relrdf/relrdf/rdf"
)

// archiveNode is the subject of what schema.nt says of the whole.
var archiveNode = ours("this")

func ours(name string) rdf.Term { return rdf.NewIRI(namespace + name) }

// member is the property of a sequence's nth member, counting from 0.
func member(n int) rdf.Term { return rdf.NewIRI(rdf.RDFNamespace + "_" + strconv.Itoa(n+1)) }

// schemaWriter keeps its first error.
type schemaWriter struct {
	out *output
	err error
}

func (w *schemaWriter) add(subject, predicate, object rdf.Term) {
	if w.err == nil {
		w.err = w.out.write(subject, predicate, object)
	}
}

// set leaves out what is empty, 0 or false.
func (w *schemaWriter) set(subject rdf.Term, name string, value any) {
	datatype := rdf.XSDInteger
	switch value.(type) {
	case string:
		datatype = rdf.XSDString
	case bool:
		datatype = rdf.XSDBoolean
	}
	if value != "" && value != false && value != 0 {
		w.add(subject, ours(name), rdf.NewLiteral(fmt.Sprint(value), datatype))
	}
}

// sequence gives a subject a property whose value has some members.
func (w *schemaWriter) sequence(subject rdf.Term, name string, members []rdf.Term) {
	if len(members) == 0 {
		return
	}
	node := rdf.NewIRI(subject.Value + "/" + name)
	w.add(subject, ours(name), node)
	for i, term := range members {
		w.add(node, member(i), term)
	}
}

func columnTerms(table string, names []string) []rdf.Term {
	terms := make([]rdf.Term, len(names))
	for i, name := range names {
		terms[i] = rdf.NewIRI(columnIRI(table, name))
	}
	return terms
}

func writeSchema(out *output, c *contents) error {
	w := &schemaWriter{out: out}
	w.add(archiveNode, rdfType, ours("Archive"))
	w.set(archiveNode, "version", formatVersion)
	w.set(archiveNode, "backend", c.origin.Name())
	w.set(archiveNode, "triples", c.data.triples)
	w.set(archiveNode, "dataChecksum", c.data.String())
	var tables []rdf.Term
	for _, t := range c.tables {
		tables = append(tables, w.table(t))
	}
	w.sequence(archiveNode, "tables", tables)
	w.set(archiveNode, "schemaChecksum", out.String())
	return w.err
}

func (w *schemaWriter) table(t *table) rdf.Term {
	node := rdf.NewIRI(tableIRI(t.Name))
	w.add(node, rdfType, ours("Table"))
	w.set(node, "name", t.Name)
	w.set(node, "rows", t.rows)
	w.add(node, ours("class"), rdf.NewIRI(t.class))
	var columns, uniques, foreignKeys []rdf.Term
	for _, c := range t.Columns {
		column := rdf.NewIRI(columnIRI(t.Name, c.Name))
		columns = append(columns, column)
		w.add(column, rdfType, ours("Column"))
		w.set(column, "name", c.Name)
		w.set(column, "kind", string(c.Kind))
		w.set(column, "declaredType", c.Declared)
		w.set(column, "collation", c.Collation)
		w.set(column, "length", c.Length)
		w.set(column, "precision", c.Precision)
		w.set(column, "scale", c.Scale)
		w.set(column, "zoned", c.Zoned)
		w.set(column, "single", c.Single)
		w.set(column, "nullable", c.Nullable)
		if property := t.properties[c.Name]; property != "" {
			w.add(column, ours("property"), rdf.NewIRI(property))
		}
	}
	w.sequence(node, "columns", columns)
	w.sequence(node, "primaryKey", columnTerms(t.Name, t.PrimaryKey))
	for i, key := range t.Uniques {
		uniques = append(uniques, rdf.NewIRI(fmt.Sprintf("%s/uniqueKey/%d", node.Value, i+1)))
		w.sequence(uniques[i], "columns", columnTerms(t.Name, key))
	}
	w.sequence(node, "uniqueKeys", uniques)
	for i, key := range t.ForeignKeys {
		foreignKeys = append(foreignKeys, rdf.NewIRI(fmt.Sprintf("%s/foreignKey/%d", node.Value, i+1)))
		w.sequence(foreignKeys[i], "columns", columnTerms(t.Name, key.Columns))
		w.add(foreignKeys[i], ours("table"), rdf.NewIRI(tableIRI(key.Table)))
		w.sequence(foreignKeys[i], "references", columnTerms(key.Table, key.References))
		w.set(foreignKeys[i], "enforced", key.Enforced)
		w.set(foreignKeys[i], "inexact", key.Inexact)
	}
	w.sequence(node, "foreignKeys", foreignKeys)
	return node
}
