package sqlview

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/physical"
	"github.com/relrdf/relrdf/schema/source"
)

const (
	// maxUnionBranches is below SQLite's limit of 500.
	maxUnionBranches = 400
	// These are the shares of a table's rows that have one relation, predicate or class, and that have one subject.
	commonShare, rareShare = 0.5, 0.000001
)

// builder writes the SQL of one state of a store.
type builder struct {
	dialect.ViewSyntax
	p       *physical.Schema
	indexed bool
	// terms is the dictionary, which with may define.
	terms, with string
	// null is the NULL of text.
	null string
	// cells has the SQL of the columns of class views, which many classes share.
	cells map[schema.ClassColumn]cell
	// err is the first failure of the printer.
	err error
}

func newBuilder(p *physical.Schema, indexed bool) *builder {
	b := &builder{
		ViewSyntax: dialect.ViewSyntaxOf(p.Dialect), p: p, indexed: indexed, terms: p.Dialect.Quote(p.TermsTable),
		cells: map[schema.ClassColumn]cell{},
	}
	if p.Sharding != nil && !p.Sharding.ReplicatedDictionary {
		// A cluster can join the dictionary by object only once every worker has it.
		b.with, b.terms = "WITH terms AS MATERIALIZED (SELECT id, kind, tag, lex FROM "+b.terms+")\n", "terms"
	}
	b.null = b.print(sqltree.Null(sqltree.Text))
	return b
}

func (b *builder) print(e sqltree.Expr) string {
	text, err := b.p.Dialect.Printer().PrintExpr(e)
	b.err = cmp.Or(b.err, err)
	return text
}

// sqlText writes text into a view, which can have no parameters.
func (b *builder) sqlText(text string) string { return b.Literal(termcode.Escape(text)) }

func (b *builder) textOrNull(text string) string {
	if text == "" {
		return b.null
	}
	return b.sqlText(text)
}

// shown returns a term as the views show it, or "" for the zero term.
func shown(term rdf.Term) string {
	if term.Kind == rdf.Blank {
		return "_:" + term.Value
	}
	return term.Value
}

// entryText returns the text of an entry of the dictionary, in the spelling that its index serves.
func (b *builder) entryText(alias string) string {
	if b.indexed && b.IndexedColumn != "" {
		return alias + "." + b.IndexedColumn
	}
	return b.TermText(alias + ".")
}

// idOf looks an IRI up when the view is read. Its id may change, since compaction removes the terms that are unused.
func (b *builder) idOf(iri string) string {
	return fmt.Sprintf("(SELECT id FROM %s WHERE hash = %d AND kind = %d AND lex = %s)",
		b.terms, hashOf(rdf.NewIRI(iri)), termcode.IRI, b.sqlText(iri))
}

func hashOf(term rdf.Term) int64 { return termcode.Hash(termcode.Encode(term).Packed()) }

// unionAll joins any number of queries. The first of each maxUnionBranches must name the columns.
func unionAll(branches []string) string {
	const operator = "\nUNION ALL\n"
	for len(branches) > maxUnionBranches {
		var groups []string
		for group := range slices.Chunk(branches, maxUnionBranches) {
			groups = append(groups, "SELECT * FROM ("+strings.Join(group, operator)+") part")
		}
		branches = groups
	}
	return strings.Join(branches, operator)
}

// distinct returns each row of a query once. Unlike UNION, it lets every database pass a condition on to the tables.
func (b *builder) distinct(query string, columns ...string) string {
	list := strings.Join(columns, ", ")
	if b.ByteLength == "" || !slices.Contains(columns, "object") {
		return "SELECT DISTINCT " + list + " FROM (\n" + query + ") repeated"
	}
	// DISTINCT would take 'a' and 'a ' for one object.
	return "SELECT " + list + " FROM (" + b.distinct(query, list, b.ByteLength+"(object) AS size") + ") once"
}

// read is the part of a query that reads one source. The aliases of its table and of the entries end in its suffix.
type read struct {
	*builder
	*source.Source
	suffix string
	// joins has the joins with the dictionary so far, and where the conditions on the table.
	joins, where []string
}

func (b *builder) read(src *source.Source, suffix string) *read {
	r := &read{builder: b, Source: src, suffix: suffix}
	for _, c := range src.Where {
		r.where = append(r.where, b.Share(fmt.Sprintf("%s = %d", r.column(c.Column), c.Values[0]), commonShare))
	}
	if src.Object.Nullable {
		r.where = append(r.where, r.column(src.Object.Column)+" IS NOT NULL")
	}
	return r
}

// reads returns a read of each source that may have triples with the predicate and, unless it is empty, the object.
func (b *builder) reads(predicate, object string, numbered bool) (reads []*read, overlap bool) {
	pattern := schema.WithPredicate(predicate)
	if object != "" {
		pattern[schema.Obj] = schema.Slot{Term: rdf.NewIRI(object)}
	}
	holdings, overlap := b.p.UsedHoldings(pattern)
	for i := range holdings {
		suffix := ""
		if numbered {
			suffix = fmt.Sprint(i)
		}
		r := b.read(&holdings[i].Source, suffix)
		if r.require(&r.Predicate, predicate); object != "" {
			r.require(&r.Object, object)
		}
		reads = append(reads, r)
	}
	return reads, overlap
}

func (r *read) column(name string) string { return "t" + r.suffix + "." + r.p.Dialect.Quote(name) }

func (r *read) table() string { return r.p.Dialect.Quote(r.Table) + " t" + r.suffix }

// require keeps the rows in which a position has an IRI. If the position is constant, it is that IRI.
func (r *read) require(m *source.TermMap, iri string) {
	switch id := r.idOf(iri); {
	case m.Kind == source.Native:
		r.requireText(m, r.sqlText(iri))
	case m.Kind == source.Dictionary && m == &r.Object:
		// A planner expects one row to equal an unknown object, and would read a whole class to find one member.
		r.where = append(r.where, r.Share(r.column(m.Column)+" BETWEEN "+id+" AND "+id, commonShare))
	case m.Kind == source.Dictionary:
		r.where = append(r.where, r.Share(r.column(m.Column)+" = "+id, commonShare))
	}
}

// requireText keeps the rows in which a column of IRIs has one of some texts.
func (r *read) requireText(m *source.TermMap, texts ...string) {
	parts := []dialect.IndexPart{{}}
	if m.IndexPrefix > 0 {
		parts = append(parts, dialect.IndexPart{Prefix: m.IndexPrefix})
	}
	for _, part := range parts {
		values := make([]string, len(texts))
		for i, text := range texts {
			values[i] = part.Of(text)
		}
		r.where = append(r.where, part.Of(r.column(m.Column))+" IN ("+strings.Join(values, ", ")+")")
	}
}

// id returns the dictionary id of a position that is not native.
func (r *read) id(m *source.TermMap) string {
	if m.Kind == source.Constant {
		return fmt.Sprint(m.ID)
	}
	return r.column(m.Column)
}

// hasID returns the condition that a position has an id. Where the table's indexes start with the relation, a planner
// must be told that this narrows the search much further.
func (r *read) hasID(m *source.TermMap, id string) string {
	if len(r.Where) > 0 {
		return r.Share(r.id(m)+" = "+id, rareShare)
	}
	return r.id(m) + " = " + id
}

// entry joins the dictionary's entry for a position that is not native, and returns its alias. Only an inner join lets
// the database start from the entry, so the join is outer only for the graph, which may have none.
func (r *read) entry(m *source.TermMap) string {
	triple := r.Triple()
	alias, kind := "g", " LEFT JOIN "
	if i := slices.Index(triple[:], m); i >= 0 {
		alias, kind = "spo"[i:i+1], " JOIN "
	}
	alias += r.suffix
	join := kind + r.terms + " " + alias + " ON " + r.hasID(m, alias+".id")
	if !slices.Contains(r.joins, join) {
		r.joins = append(r.joins, join)
	}
	return alias
}

// selectFrom completes the query. The items must have been made by this read.
func (r *read) selectFrom(items ...string) string {
	query := "SELECT " + strings.Join(items, ", ") + " FROM " + r.table() + strings.Join(r.joins, "")
	if len(r.where) > 0 {
		query += " WHERE " + strings.Join(r.where, " AND ")
	}
	return query
}
