package sqlview

import (
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// This file writes the views of classes. Each has one row for each member, whose alias is m, and a scalar subquery for
// each column. So no value can multiply a row, and a database need compute only the columns that a query asks for.

const (
	// maxJoinedReads keeps a join of reads, each with an entry, within MySQL's 61 tables.
	maxJoinedReads = 29
	// moreColumns ends the list of incomplete columns in a view that lacks some columns altogether.
	moreColumns = "..."
)

func (b *builder) classView(view *schema.ClassView) string {
	items, marks := []string{"m.subject", ""}, []string{b.Cast(b.sqlText(""), dialect.Text)}
	for _, column := range view.Columns {
		c, t := b.cell(column), typeNamed(column.Type)
		least := b.Cast("(SELECT MIN("+c.value+") FROM "+c.from+")", t.sql)
		items = append(items, least+" AS "+b.p.Dialect.Quote(column.Name))
		differ := fmt.Sprintf("COUNT(%s) > COUNT(%s) OR MIN(%[2]s) <> MAX(%[2]s)", c.row, c.value)
		if t.sql == dialect.Text && b.ByteLength != "" {
			differ += fmt.Sprintf(" OR MIN(%s(%s)) <> MAX(%[1]s(%[2]s))", b.ByteLength, c.value)
		}
		marks = append(marks, fmt.Sprintf("(SELECT CASE WHEN %s THEN %s ELSE %s END FROM %s)",
			differ, b.sqlText(" "+column.Name), b.sqlText(""), c.from))
	}
	if view.MoreColumns {
		marks = append(marks, b.sqlText(" "+moreColumns))
	}
	items[1] = b.Cast("LTRIM("+b.concatenate(marks)+")", dialect.Text) + " AS incomplete"
	return "SELECT " + strings.Join(items, ",\n") + "\nFROM (" + b.members(view.IRI) + ") m"
}

// concatenate joins texts in a balanced tree, since databases limit the depth of an expression.
func (b *builder) concatenate(texts []string) string {
	if half := len(texts) / 2; half > 0 {
		return "(" + b.concatenate(texts[:half]) + "\n" + b.Concat + " " + b.concatenate(texts[half:]) + ")"
	}
	return texts[0]
}

// members returns the id and the text of each member of a class, once. The id is NULL if the dictionary lacks it.
func (b *builder) members(class string) string {
	reads, _ := b.reads(rdf.RDFType, class, false)
	branches := []string{"SELECT id, lex AS subject FROM " + b.terms + " WHERE 1 = 0"}
	for _, r := range reads {
		id, text := r.id(&r.Subject), r.text(&r.Subject)
		if b.SlowUnions && len(reads) == 1 && r.Subject.Kind == source.Dictionary {
			// Most layouts have one source. As a plain join, it lets a query's own joins use the index on text.
			numbered, _ := b.reads(rdf.RDFType, class, true)
			other := numbered[0]
			other.where = append(other.where, other.hasID(&other.Subject, id),
				other.column(other.Graph.Column)+" < "+r.column(r.Graph.Column))
			r.where = append(r.where, "NOT EXISTS ("+other.selectFrom("1")+")")
			return r.selectFrom(id+" AS id", text+" AS subject")
		}
		if r.Subject.Kind == source.Native {
			id = fmt.Sprintf("(SELECT s.id FROM %s s WHERE s.kind = %d AND %s = %s)",
				b.terms, termcode.IRI, b.entryText("s"), text)
		}
		branches = append(branches, r.selectFrom(id+" AS id", text+" AS subject"))
	}
	return b.distinct(unionAll(branches), "id", "subject")
}

// cell is the SQL that reads a member's values of one property, for aggregates to work on.
type cell struct {
	// from is what follows FROM. Row is NULL in rows that stand for no quad, and value also where the type is another.
	from, row, value string
}

func (b *builder) cell(column schema.ClassColumn) cell {
	column.Name = ""
	c, known := b.cells[column]
	if known {
		return c
	}
	t := typeNamed(column.Type)
	reads, _ := b.reads(b.p.Definitions.SQLViews.Properties[column.Property].IRI, "", true)
	switch {
	case !b.NoOuterReferences || len(reads) == 0:
		c = b.unionCell(reads, t)
	case len(reads) <= maxJoinedReads:
		c = b.joinedCell(reads, t)
	default:
		c = b.wholeCell(reads, t)
	}
	b.cells[column] = c
	return c
}

// ofMember keeps the rows whose subject is the member.
func (r *read) ofMember() {
	if r.Subject.Kind == source.Native {
		r.requireText(&r.Subject, "m.subject")
	} else {
		r.where = append(r.where, r.hasID(&r.Subject, "m.id"))
	}
}

func (b *builder) unionCell(reads []*read, t valueType) cell {
	var branches []string
	for _, r := range reads {
		r.ofMember()
		branches = append(branches, r.selectFrom(r.value(t)+" AS v"))
	}
	if len(branches) == 0 {
		branches = []string{"SELECT " + b.noValue(t) + " AS v FROM " + b.terms + " WHERE 1 = 0"}
	}
	return cell{"(" + unionAll(branches) + ") x", "*", "x.v"}
}

// joinedCell does without a union: each table is joined to a row of its own in a list of numbers.
func (b *builder) joinedCell(reads []*read, t valueType) cell {
	var numbers []string
	var joins, row, value string
	for _, r := range reads {
		r.ofMember()
		present := r.column(r.Graph.Column)
		row += " WHEN " + r.suffix + " THEN " + present
		value += " WHEN " + present + " IS NOT NULL THEN " + r.value(t)
		numbers = append(numbers, "SELECT "+r.suffix+" AS n")
		joins += " LEFT JOIN " + r.table() + " ON k.n = " + r.suffix + " AND " + strings.Join(r.where, " AND ")
		for _, join := range r.joins {
			joins += " LEFT" + join
		}
	}
	return cell{"(" + strings.Join(numbers, " UNION ALL ") + ") k" + joins, "CASE k.n" + row + " END", "CASE" + value + " END"}
}

// wholeCell reads all of a property's values, once for the whole query.
func (b *builder) wholeCell(reads []*read, t valueType) cell {
	branches := make([]string, len(reads))
	for i, r := range reads {
		id, text := "NULL", b.null
		if r.Subject.Kind == source.Native {
			text = r.text(&r.Subject)
		} else {
			id = r.id(&r.Subject)
		}
		branches[i] = r.selectFrom(id+" AS id", text+" AS subject", r.value(t)+" AS v")
	}
	match := "x.id = m.id"
	for _, r := range reads {
		if r.Subject.Kind == source.Native {
			match = "x.id = m.id OR x.subject = m.subject"
		}
	}
	return cell{"(" + unionAll(branches) + ") x WHERE " + match, "*", "x.v"}
}
