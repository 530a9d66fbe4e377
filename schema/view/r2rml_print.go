package view

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// R2RML prints the view as Turtle that gives the same graph on the same database.
func (v *View) R2RML() []byte { return v.printR2RML(false) }

func (v *View) printR2RML(forReaders bool) []byte {
	p := &r2rmlPrinter{view: v, names: map[*triplesMap]string{}, prefixes: maps.Clone(standardPrefixes)}
	if forReaders {
		p.shown = v.shownColumns()
	}
	maps.Copy(p.prefixes, v.Prefixes)
	p.prefixes["rr"] = rr
	p.prefixOrder = slices.Sorted(maps.Keys(p.prefixes))
	fmt.Fprintf(p, "@base <%s> .\n", v.Base)
	for _, prefix := range p.prefixOrder {
		fmt.Fprintf(p, "@prefix %s: <%s> .\n", prefix, p.prefixes[prefix])
	}
	count := map[string]int{}
	for _, m := range v.mapping.maps {
		name := iri.Safe(m.table.title)
		if count[name]++; count[name] > 1 {
			name += fmt.Sprint("/", count[name])
		}
		p.names[m] = "<#" + name + ">"
	}
	for _, m := range v.mapping.maps {
		p.triplesMap(m)
	}
	p.facts()
	return p.Bytes()
}

type r2rmlPrinter struct {
	bytes.Buffer
	view        *View
	names       map[*triplesMap]string
	prefixes    map[string]string
	prefixOrder []string
	// shown is nil unless all else is to be withheld.
	shown map[*logicalTable]map[string]bool
}

func (p *r2rmlPrinter) column(table *logicalTable, name string) string {
	if p.shown != nil && !p.shown[table][name] {
		name = withheldName
	}
	return delimit(name)
}

// oneRow is the logical table of triples that depend on no table.
const oneRow = `rr:sqlQuery "SELECT 1 AS one"`

func (p *r2rmlPrinter) facts() {
	facts := p.view.mapping.facts
	if len(facts) == 0 {
		if len(p.names) == 0 {
			fmt.Fprintf(p, "\n# The view is empty, but R2RML needs a triples map.\n"+
				"[] rr:logicalTable [ %s ] ; rr:subject rdf:nil .\n", oneRow)
		}
		return
	}
	p.WriteString("\n# R2RML has no triples without a table, so the schema's come from a query with one row.\n")
	var subjects []rdf.Term
	about := map[rdf.Term][]rdf.Quad{}
	for _, fact := range facts {
		if about[fact.Subject] == nil {
			subjects = append(subjects, fact.Subject)
		}
		about[fact.Subject] = append(about[fact.Subject], fact)
	}
	for _, subject := range subjects {
		fmt.Fprintf(p, "[] rr:logicalTable [ %s ] ;\n  rr:subject %s", oneRow, p.term(subject))
		for _, fact := range about[subject] {
			fmt.Fprintf(p, " ;\n  rr:predicateObjectMap [ rr:predicate %s ; rr:object %s ]",
				p.term(fact.Predicate), p.term(fact.Object))
		}
		p.WriteString(" .\n")
	}
}

func (p *r2rmlPrinter) triplesMap(m *triplesMap) {
	p.WriteString("\n")
	if m.table.declared != nil && m.table.Table != m.table.declared {
		p.WriteString("# R2RML cannot give each row of a table without a key its own blank node, so a query\n" +
			"# for this kind of database numbers the rows.\n")
	} else if len(m.table.parts) == 1 {
		p.WriteString("# A query numbers the rows that have a NULL in their primary key, which are blank nodes.\n")
	} else if m.table.declared == nil {
		p.WriteString("# R2RML cannot take a subject from another table, so a query joins the two.\n")
	}
	subject, pairs := p.termMap(m.table, m.subject), ""
	for _, r := range m.rules {
		if _, ok := r.class(); ok && r.graph.kind == rdf.None {
			subject += " ; rr:class " + p.term(r.object.constant)
		} else {
			pairs += " ;\n  rr:predicateObjectMap [ " + p.rule(m.table, r) + " ]"
		}
	}
	fmt.Fprintf(p, "%s a rr:TriplesMap ;\n  rr:logicalTable [ %s ] ;\n  rr:subjectMap [ %s ]%s .\n",
		p.names[m], p.logicalTable(m.table), subject, pairs)
}

func (p *r2rmlPrinter) logicalTable(t *logicalTable) string {
	switch {
	case p.shown != nil && (t.query != "" || t.Table != t.declared):
		return "rr:sqlQuery " + quoted(WithheldSQL)
	case t.query != "":
		return "rr:sqlQuery " + quoted(t.query)
	case t.Table == t.declared && t.Schema != "":
		return "rr:tableName " + quoted(delimit(t.Schema)+"."+delimit(t.Name))
	case t.Table == t.declared:
		return "rr:tableName " + quoted(delimit(t.Name))
	}
	var columns []string
	for _, name := range columnNames(t.Table) {
		name = p.view.dialect.Quote(name)
		columns = append(columns, "t."+name+" AS "+name)
	}
	return "rr:sqlQuery " + quoted("SELECT "+strings.Join(columns, ", ")+" FROM "+t.Relation.SQL+" t")
}

func (p *r2rmlPrinter) rule(table *logicalTable, r rule) string {
	parts := []string{p.position(table, "predicate", r.predicate)}
	if r.parent == nil {
		parts = append(parts, p.position(table, "object", r.object))
	} else {
		object := "rr:objectMap [ rr:parentTriplesMap " + p.names[r.parent]
		for _, pair := range r.on {
			object += fmt.Sprintf(" ;\n    rr:joinCondition [ rr:child %s ; rr:parent %s ]",
				quoted(p.column(table, pair[0])), quoted(p.column(r.parent.table, pair[1])))
		}
		parts = append(parts, object+" ]")
	}
	if r.graph.kind != rdf.None {
		parts = append(parts, p.position(table, "graph", r.graph))
	}
	return strings.Join(parts, " ; ")
}

func (p *r2rmlPrinter) position(table *logicalTable, name string, t termRule) string {
	if t.isConstant() && t.kind != rdf.Blank {
		return "rr:" + name + " " + p.term(t.constant)
	}
	return "rr:" + name + "Map [ " + p.termMap(table, t) + " ]"
}

func (p *r2rmlPrinter) termMap(table *logicalTable, t termRule) string {
	if t.isConstant() {
		if t.kind != rdf.Blank {
			return "rr:constant " + p.term(t.constant)
		}
		t.texts = []string{t.constant.Value}
	}
	var columns []string
	for _, name := range t.columns {
		columns = append(columns, p.column(table, name))
	}
	var value string
	if t.texts != nil {
		value = "rr:template " + quoted(formatTemplate(t.texts, columns))
	} else {
		value = "rr:column " + quoted(columns[0])
	}
	switch {
	case t.kind == rdf.Blank:
		return value + " ; rr:termType rr:BlankNode"
	case t.kind == rdf.IRI && t.texts == nil:
		return value + " ; rr:termType rr:IRI"
	case t.language != "":
		return value + " ; rr:language " + quoted(t.language)
	case t.kind == rdf.IRI, t.texts == nil && !t.checked && t.datatype == naturalDatatype(table.Column(t.columns[0])):
		return value
	}
	return value + " ; rr:datatype " + p.term(rdf.NewIRI(t.datatype))
}

func quoted(text string) string {
	// SQL's quotes are easier to read without escapes.
	needsEscape := func(r rune) bool { return r < ' ' || r == '\'' || r == '\\' }
	if strings.Contains(text, `"`) && !strings.ContainsFunc(text, needsEscape) {
		return "'" + text + "'"
	}
	return rdf.NewString(text).String()
}

var plainLocalName = regexp.MustCompile(`^[A-Za-z_][\w-]*$`)

func (p *r2rmlPrinter) term(term rdf.Term) string {
	for _, prefix := range p.prefixOrder {
		local, ok := strings.CutPrefix(term.Value, p.prefixes[prefix])
		if ok && term.Kind == rdf.IRI && plainLocalName.MatchString(local) {
			return prefix + ":" + local
		}
	}
	return term.String()
}
