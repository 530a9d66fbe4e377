package view

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

// maxRules bounds the product of graphs, predicates and objects that a short document can ask for.
const maxRules = 100_000

// standardSQL matches what looks like an edition of the standard. R2RML defines only one.
var standardSQL = regexp.MustCompile("^" + regexp.QuoteMeta(rr) + `SQL\d+$`)

// r2rmlReader checks an R2RML document against the catalog, and fills the model.
type r2rmlReader struct {
	*mappingGraph
	catalog *catalog
	base    string
	maps    map[rdf.Term]*triplesMap
	rules   int
}

func readR2RML(ctx context.Context, c *catalog, definition Definition, format rdf.Format) (*mapping, error) {
	base := definition.Base
	match := turtleBase.FindSubmatch(definition.Mapping)
	if base == "" && match != nil && iri.Check(string(match[1])) == nil {
		base = string(match[1])
	}
	base = cmp.Or(base, DefaultBase)
	g, err := readMappingGraph(definition.MappingName, definition.Mapping, format, base)
	if err != nil {
		return nil, err
	}
	r := &r2rmlReader{mappingGraph: g, catalog: c, base: base, maps: map[rdf.Term]*triplesMap{}}
	m := &mapping{base: base, prefixes: g.prefixes}
	// A map may refer to the subjects of a later one.
	for _, node := range g.triplesMaps {
		g.current = node
		if r.maps[node] = r.subjects(ctx, node); g.err != nil {
			return nil, g.err
		}
		m.maps = append(m.maps, r.maps[node])
	}
	for _, node := range g.triplesMaps {
		g.current = node
		r.addRules(node)
	}
	return m, g.err
}

func (r *r2rmlReader) subjects(ctx context.Context, node rdf.Term) *triplesMap {
	table := r.logicalTable(ctx, r.optional(node, "logicalTable"))
	if r.err != nil {
		return nil
	}
	subjects := r.termRules(table, node, "subject")
	if len(subjects) != 1 {
		r.failf("it needs exactly one subject map, and has %d", len(subjects))
		return nil
	}
	return &triplesMap{table: table, subject: subjects[0]}
}

func (r *r2rmlReader) logicalTable(ctx context.Context, node rdf.Term) *logicalTable {
	name, isNamed := r.text(node, "tableName")
	query, isQuery := r.text(node, "sqlQuery")
	query = strings.TrimSpace(strings.TrimRight(query, "; \t\r\n"))
	for _, version := range r.all(node, "sqlVersion") {
		if version.Kind != rdf.IRI || standardSQL.MatchString(version.Value) && version.Value != rr+"SQL2008" {
			r.failf("rr:sqlVersion must be rr:SQL2008 or the IRI of a database's own SQL, not %s", version)
		}
	}
	switch {
	case r.err != nil:
	case isNamed == isQuery:
		r.failf("it needs an rr:logicalTable with either rr:tableName or rr:sqlQuery")
	case isNamed:
		return r.namedTable(ctx, name)
	case query == "":
		r.failf("rr:sqlQuery is empty")
	default:
		return r.find(ctx, tableName{query: query})
	}
	return nil
}

func (r *r2rmlReader) addRules(node rdf.Term) {
	m, subjectMap := r.maps[node], r.optional(node, "subjectMap")
	graphs := r.termRules(m.table, subjectMap, "graph")
	var classes []rule
	for _, class := range r.all(subjectMap, "class") {
		if class.Kind != rdf.IRI {
			r.failf("rr:class must be an IRI, not %s", class)
		}
		classes = append(classes, rule{object: constantRule(class)})
	}
	r.combine(m, graphs, []termRule{iriRule(rdf.RDFType)}, classes)
	for _, pairs := range r.all(node, "predicateObjectMap") {
		predicates, objects := r.termRules(m.table, pairs, "predicate"), r.objects(m.table, pairs)
		if len(predicates) == 0 || len(objects) == 0 {
			r.failf("an rr:predicateObjectMap needs a predicate and an object")
		}
		r.combine(m, slices.Concat(graphs, r.termRules(m.table, pairs, "graph")), predicates, objects)
	}
}

func (r *r2rmlReader) combine(m *triplesMap, graphs, predicates []termRule, objects []rule) {
	if len(graphs) == 0 {
		graphs = []termRule{{}}
	}
	if r.rules += len(graphs) * len(predicates) * len(objects); r.rules > maxRules {
		r.failf("the mapping has more than %d combinations of graph, predicate and object", maxRules)
		return
	}
	for _, graph := range graphs {
		if graph.constant.Value == rr+"defaultGraph" {
			graph = termRule{}
		}
		for _, predicate := range predicates {
			for _, combined := range objects {
				combined.graph, combined.predicate = graph, predicate
				m.rules = append(m.rules, combined)
			}
		}
	}
}

// objects returns rules that still lack their graph and predicate.
func (r *r2rmlReader) objects(table *logicalTable, pairs rdf.Term) []rule {
	var objects []rule
	for _, constant := range r.all(pairs, "object") {
		objects = append(objects, rule{object: r.constant(constant, "object")})
	}
	for _, node := range r.all(pairs, "objectMap") {
		if r.optional(node, "parentTriplesMap").IsZero() {
			objects = append(objects, rule{object: r.termRule(table, node, "object")})
		} else {
			objects = append(objects, r.referencingObject(table, node))
		}
	}
	return objects
}

func (r *r2rmlReader) referencingObject(table *logicalTable, node rdf.Term) rule {
	name := r.optional(node, "parentTriplesMap")
	parent := r.maps[name]
	if parent == nil {
		r.failf("the parent %s is not a triples map", name)
		return rule{}
	}
	if r.countValueRules(node) > 0 {
		r.failf("an object map with rr:parentTriplesMap cannot have rr:constant, rr:column or rr:template")
	}
	var on [][2]string
	for _, condition := range r.all(node, "joinCondition") {
		ours, hasChild := r.text(condition, "child")
		theirs, hasParent := r.text(condition, "parent")
		if !hasChild || !hasParent {
			r.failf("an rr:joinCondition needs rr:child and rr:parent")
		}
		on = append(on, [2]string{r.column(table, ours), r.column(parent.table, theirs)})
	}
	if len(on) == 0 {
		if parent.table != table {
			r.failf("the parent %s has another logical table, so it needs an rr:joinCondition", name)
		}
		return rule{object: parent.reference()}
	}
	if table.guarantees(parent.table, on) {
		if object, ok := parent.referenceFrom(table, on); ok {
			return rule{object: object}
		}
	}
	return rule{object: parent.reference(), parent: parent, on: on}
}

var termTypes = map[string]rdf.Kind{rr + "IRI": rdf.IRI, rr + "BlankNode": rdf.Blank, rr + "Literal": rdf.Literal}

// termRules reads the maps for a position, such as "subject", and their shortcuts.
func (r *r2rmlReader) termRules(table *logicalTable, node rdf.Term, position string) []termRule {
	var rules []termRule
	for _, constant := range r.all(node, position) {
		rules = append(rules, r.constant(constant, position))
	}
	for _, termMap := range r.all(node, position+"Map") {
		rules = append(rules, r.termRule(table, termMap, position))
	}
	return rules
}

func (r *r2rmlReader) constant(term rdf.Term, position string) termRule {
	if term.Kind == rdf.Blank {
		r.failf("a constant %s cannot be a blank node", position)
	} else if term.Kind == rdf.Literal && position != "object" {
		r.failf("a constant %s must be an IRI, not %s", position, term)
	}
	return constantRule(term)
}

func (r *r2rmlReader) countValueRules(node rdf.Term) int {
	return len(r.all(node, "constant")) + len(r.all(node, "column")) + len(r.all(node, "template"))
}

func (r *r2rmlReader) termRule(table *logicalTable, node rdf.Term, position string) termRule {
	if r.countValueRules(node) != 1 {
		r.failf("an rr:%sMap needs exactly one of rr:constant, rr:column and rr:template", position)
	} else if len(r.all(node, "joinCondition")) > 0 {
		r.failf("an rr:joinCondition needs an rr:parentTriplesMap")
	}
	t := r.termType(node, position)
	if constant := r.optional(node, "constant"); !constant.IsZero() {
		if t.datatype != "" && (t.datatype != constant.Datatype || t.language != constant.Lang) {
			r.failf("rr:datatype and rr:language do not apply to the constant %s; write them in the literal", constant)
		}
		return r.constant(constant, position)
	}
	name, isColumn := r.text(node, "column")
	if !isColumn {
		return r.templateRule(table, node, t)
	}
	t.columns = []string{r.column(table, name)}
	switch {
	case r.err != nil:
	case t.kind == rdf.Blank:
		t.texts = []string{"", ""}
	case t.kind == rdf.Literal:
		t.datatype = cmp.Or(t.datatype, naturalDatatype(table.Column(t.columns[0])))
	}
	return t
}

// termType returns a rule with its kind, and its datatype and language if they are given.
func (r *r2rmlReader) termType(node rdf.Term, position string) termRule {
	t := termRule{kind: rdf.IRI, datatype: r.iri(node, "datatype")}
	t.checked = t.datatype != ""
	if language, ok := r.text(node, "language"); ok {
		if t.datatype != "" {
			r.failf("a term map cannot have both rr:language and rr:datatype")
		} else if !languageTag.MatchString(language) {
			r.failf("%q is not a language tag", language)
		}
		t.datatype, t.language = rdf.RDFLangString, strings.ToLower(language)
	} else if t.datatype == rdf.RDFLangString {
		r.failf("give rr:language instead of the datatype rdf:langString")
	}
	if position == "object" && (t.datatype != "" || len(r.all(node, "column")) > 0) {
		t.kind = rdf.Literal
	}
	if name := r.iri(node, "termType"); name != "" {
		t.kind = termTypes[name]
		if t.kind == rdf.None {
			r.failf("rr:termType must be rr:IRI, rr:BlankNode or rr:Literal, not <%s>", name)
		} else if t.kind != rdf.IRI && position != "object" && (t.kind != rdf.Blank || position != "subject") {
			r.failf("a %s cannot have the term type rr:%s", position, strings.TrimPrefix(name, rr))
		}
	}
	if t.datatype != "" && t.kind != rdf.Literal {
		r.failf("only a literal can have rr:language or rr:datatype")
	}
	return t
}

func (r *r2rmlReader) templateRule(table *logicalTable, node rdf.Term, t termRule) termRule {
	template, _ := r.text(node, "template")
	texts, columns, err := parseTemplate(template)
	for i, name := range columns {
		columns[i] = r.column(table, name)
	}
	if t.kind == rdf.Literal {
		t.datatype = cmp.Or(t.datatype, rdf.XSDString)
	}
	switch {
	case err != nil:
	case t.kind == rdf.IRI:
		t, err = iriTemplate(texts, columns, r.base)
	case len(columns) == 0 && xsd.IllTyped(texts[0], t.datatype):
		err = fmt.Errorf("it is not a value of <%s>", t.datatype)
	case len(columns) == 0:
		t = constantRule(rdf.Term{Kind: t.kind, Value: texts[0], Datatype: t.datatype, Lang: t.language})
	default:
		t.texts, t.columns = texts, columns
	}
	if err != nil {
		r.failf("the template %q: %v", template, err)
	}
	return t
}
