package advisor

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/relrdf/relrdf/schema"
)

// maxListed bounds the names in one sentence.
const maxListed = 8

func (a *adviser) explainf(kind, relation, format string, args ...any) {
	a.Reasons = append(a.Reasons, Reason{kind, relation, fmt.Sprintf(format, args...)})
}

// spell names a predicate as the schema's file does, and declares its prefix there.
func (a *adviser) spell(c *column) string { return a.Logical.Abbreviate(c.iri, a.prefixes) }

func (a *adviser) spellAll(columns []*column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = a.spell(c)
	}
	return list(names)
}

func list(names []string) string {
	if len(names) > maxListed {
		names = append(names[:maxListed-1:maxListed-1], fmt.Sprintf("%d more", len(names)-maxListed+1))
	}
	if last := len(names) - 1; last > 0 {
		return strings.Join(names[:last], ", ") + " and " + names[last]
	}
	return strings.Join(names, "")
}

func listQueries(queries []*Query) string {
	names := make([]string, len(queries))
	for i, q := range queries {
		names[i] = q.Name
	}
	return list(names)
}

func count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func (a *adviser) explainWideTable(relation string, g *group) {
	var helped []*Query
	for _, s := range a.demand.stars {
		if len(a.columnsIn(s, g)) > 1 {
			helped = appendNew(helped, s.query)
		}
	}
	gain := "A query for several of them reads one row, in place of a join."
	if len(helped) > 0 {
		gain = "One row takes the place of joins in " + listQueries(helped) + "."
	}
	a.explainf("wide-table", relation, "%s have one value each, and fill %.0f%% of about %d rows. %s",
		a.spellAll(g.columns), 100*g.fill(), g.rows, gain)
}

func (a *adviser) explainTypes(relation string, columns ...*column) {
	var native []string
	for _, c := range columns {
		switch dominant := a.Logical.FormatType(c.dominant); {
		case c.spills():
			a.explainf("type", relation, "%s is %s, so that its values are compared without the dictionary. "+
				"The remainder takes %s of another type.",
				a.spell(c), dominant, count(c.misfits, "object"))
		case c.datatype != schema.TypeTerm:
			native = append(native, a.spell(c)+" is "+dominant)
		case c.misfits > 0:
			a.explainf("type", relation,
				"%s is a term: no query computes with it, and %s would send %s to the remainder.",
				a.spell(c), dominant, count(c.misfits, "object"))
		case len(c.types) > 1:
			a.explainf("type", relation, "%s is a term, since no native type fits %.0f%% of its objects.",
				a.spell(c), 100*dominantShare)
		}
	}
	if len(native) > 0 {
		a.explainf("type", relation, "Every object fits a native column, and needs no dictionary: %s.", list(native))
	}
}

func (a *adviser) explainIndex(relation string, attributes []string, x *index) {
	a.explainf("index", relation, "The index (%s) finds rows by %s, and has the other columns of %s.",
		strings.Join(attributes, ", "), a.spell(x.columns[0]), listQueries(x.queries))
}

func (a *adviser) explainOwnTable(relation string, c *column) {
	why := "its objects are of mixed types"
	if runs := a.demand.reads[c.iri]; runs > 0 {
		why = fmt.Sprintf("it is read in %d of %s", runs, count(a.demand.runs, "run"))
	}
	a.explainf("table", relation, "%s, with %s, has a table of its own: %s.", a.spell(c), count(c.quads, "quad"), why)
}

func (a *adviser) explainRest(r *schema.Relation, tables, rare int) {
	a.explainf("rest", r.Name, "Any other predicate gets a table once it has %d quads. "+
		"That makes %s now, and leaves %s in the remainder.",
		r.MinRows, count(tables, "table"), count(rare, "predicate"))
}

func (a *adviser) explainTriples(relation string, reads int) {
	a.explainf("table", relation, "%d of %s have a variable predicate, and would read %d tables and columns. "+
		"A second copy of every triple serves them from one table, and about doubles the store's size.",
		a.demand.openRuns, count(a.demand.runs, "run"), reads)
}

// explainLeftOut says why predicates that one might expect in a wide table are in none.
func (a *adviser) explainLeftOut() {
	isMerged := func(s *star) bool { return s.merged && len(s.arms) > 1 }
	if a.mergesGraphs || slices.ContainsFunc(a.demand.stars, isMerged) {
		a.explainf("left-out", "", "Where the default graph is a union, a subject has a row for each graph, "+
			"and wide tables save no join. "+
			"Only patterns that are matched in a single graph count towards them.")
	}
	for _, cause := range []struct {
		text  string
		holds func(*column) bool
	}{
		{"a subject may have several values", (*column).isMultiValued},
		{"text is searched faster in a narrow table", func(c *column) bool { return a.scanned[c] }},
		{"long text would slow the reads of the other columns", (*column).isProse},
	} {
		var columns []*column
		for _, c := range a.columns {
			if c.group == nil && cause.holds(c) && (a.demand.reads[c.iri] > 0 || c.quads >= defaultMinRows) {
				columns = append(columns, c)
			}
		}
		if len(columns) > 0 {
			a.explainf("left-out", "", "In no wide table, since %s: %s.", cause.text, a.spellAll(columns))
		}
	}
}

const commentWidth = 100

// File returns the schema's file, with the reasons as a comment above it.
func (a *Advice) File() []byte {
	var file []byte
	for _, reason := range a.Reasons {
		text := reason.Text
		if reason.Relation != "" {
			text = reason.Relation + ": " + text
		}
		// YAML refuses some characters even in a comment, and takes others for line ends.
		separates := func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }
		words := strings.FieldsFunc(strings.ToValidUTF8(text, " "), separates)
		line := "#"
		for i, word := range words {
			if i > 0 && len(line)+1+len(word) > commentWidth {
				file, line = fmt.Appendln(file, line), "#  "
			}
			line += " " + word
		}
		file = fmt.Appendln(file, line)
	}
	return append(file, a.Logical.YAML()...)
}
