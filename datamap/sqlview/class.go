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
// each column. So no value can multiply a row, and a database need compute only the columns that a query asks for. A
// cluster, or a database without indexes, groups the values instead.

const (
	// maxJoinedReads keeps a join of reads, each with an entry, within MySQL's 61 tables.
	maxJoinedReads = 29
	// moreColumns ends the list of incomplete columns in a view that lacks some columns altogether.
	moreColumns = "..."
)

func (b *builder) classView(view *schema.ClassView) string {
	items, marks := []string{"m.subject", ""}, []string{b.Cast(b.sqlText(""), dialect.Text)}
	grouped := (b.p.Dialect.Limits().NoIndexes || b.p.Sharding != nil) && len(view.Columns) > 0
	for i, column := range view.Columns {
		t := typeNamed(column.Type)
		c := groupedCell(i, t)
		if !grouped {
			c = b.cell(column)
		}
		items = append(items, b.Cast(c.over("MIN("+c.value+")"), t.sql)+" AS "+b.p.Dialect.Quote(column.Name))
		differ := fmt.Sprintf("COUNT(%s) > COUNT(%s) OR MIN(%[2]s) <> MAX(%[2]s)", c.row, c.value)
		if t.sql == dialect.Text && b.ByteLength != "" {
			differ += fmt.Sprintf(" OR MIN(%s(%s)) <> MAX(%[1]s(%[2]s))", b.ByteLength, c.value)
		}
		mark := "CASE WHEN " + differ + " THEN " + b.sqlText(" "+column.Name) + " ELSE " + b.sqlText("") + " END"
		marks = append(marks, c.over(mark))
	}
	if view.MoreColumns {
		marks = append(marks, b.sqlText(" "+moreColumns))
	}
	items[1] = b.Cast("LTRIM("+b.concatenate(marks)+")", dialect.Text) + " AS incomplete"
	query := "SELECT " + strings.Join(items, ",\n") + "\nFROM (" + b.members(view.IRI) + ") m"
	if grouped {
		query += b.groupedValues(view.Columns)
	}
	return query
}

// groupedValues joins the values of all columns to the members, and groups them. It serves a database that has no
// index for a subquery to probe, and that would take very long to plan hundreds of subqueries as joins. It
// also serves a cluster, which refuses those subqueries.
func (b *builder) groupedValues(columns []schema.ClassColumn) string {
	branch := func(subject string, place int, value string, own valueType) []string {
		items := []string{subject + " AS subject", fmt.Sprint(place, " AS c")}
		for _, t := range valueTypes {
			item := b.noValue(t)
			if t == own {
				item = value
			}
			items = append(items, item+" AS v_"+string(t.name))
		}
		return items
	}
	branches := []string{
		"SELECT " + strings.Join(branch("lex", 0, "", valueType{}), ", ") + " FROM " + b.terms + " WHERE 1 = 0",
	}
	for i, column := range columns {
		t := typeNamed(column.Type)
		reads, _ := b.reads(b.p.Definitions.SQLViews.Properties[column.Property].IRI, "", false)
		for _, r := range reads {
			branches = append(branches, r.selectFrom(branch(r.text(&r.Subject), i, r.value(t), t)...))
		}
	}
	return "\nLEFT JOIN (" + unionAll(branches) + ") x ON x.subject = m.subject GROUP BY m.subject"
}

// groupedCell picks one column's rows among those of groupedValues.
func groupedCell(place int, t valueType) cell {
	own := fmt.Sprintf("CASE WHEN x.c = %d THEN ", place)
	return cell{row: own + "1 END", value: own + "x.v_" + string(t.name) + " END"}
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
	// from is what follows FROM, or empty if the view's own query is grouped.
	from string
	// row is NULL in rows that stand for no quad, and value also where the type is another.
	row, value string
}

// over returns an expression of aggregates over the cell's rows.
func (c cell) over(aggregates string) string {
	if c.from == "" {
		return aggregates
	}
	return "(SELECT " + aggregates + " FROM " + c.from + ")"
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
	from := "(" + strings.Join(numbers, " UNION ALL ") + ") k" + joins
	return cell{from, "CASE k.n" + row + " END", "CASE" + value + " END"}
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
