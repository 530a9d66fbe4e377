package view

import (
	"fmt"
	"slices"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// compiler turns the rules of a mapping into sources.
type compiler struct {
	view      *View
	catalog   *catalog
	templates map[string]*source.Template
	rowSets   map[rowSetID]int
	seen      map[sourceID]bool
	splits    map[rowSetID][2]*logicalTable
	// tables has the table of each source that has one.
	tables []*logicalTable
}

// termID is equal for rules that make the same term from a row.
type termID struct {
	constant                  rdf.Term
	kind                      rdf.Kind
	parts, datatype, language string
}

type rowSetID struct {
	table          *logicalTable
	graph, subject termID
}

type sourceID struct {
	rowSet            int
	predicate, object termID
}

func (t termRule) id() termID {
	if t.isConstant() {
		return termID{constant: t.constant}
	}
	parts := fmt.Sprintf("%q%q", t.texts, t.columns)
	return termID{kind: t.kind, parts: parts, datatype: t.datatype, language: t.language}
}

func (v *View) compileSources(tables *catalog) {
	c := &compiler{
		view: v, catalog: tables, templates: map[string]*source.Template{}, rowSets: map[rowSetID]int{},
		seen: map[sourceID]bool{}, splits: map[rowSetID][2]*logicalTable{},
	}
	count := len(v.mapping.facts)
	for _, m := range v.mapping.maps {
		count += len(m.rules)
	}
	v.Sources = make([]source.Source, 0, count)
	for _, m := range v.mapping.maps {
		m.table.use(m.subject.columns...)
		for _, r := range m.rules {
			c.addRule(m, r)
		}
	}
	v.byRelation = map[*sqltree.Relation]*logicalTable{}
	for _, table := range c.tables {
		v.byRelation[table.Relation] = table
	}
	c.markReferences()
	for _, fact := range v.mapping.facts {
		v.Sources = append(v.Sources, source.Source{
			Graph: constantMap(rdf.Term{}), Subject: constantMap(fact.Subject),
			Predicate: constantMap(fact.Predicate), Object: constantMap(fact.Object), Rows: 1,
		})
	}
	v.index = indexSources(v.Sources)
	v.markClashes()
	v.listTemplates()
}

func (c *compiler) addRule(m *triplesMap, r rule) {
	m.table.use(slices.Concat(r.graph.columns, r.predicate.columns)...)
	if r.parent == nil {
		m.table.use(r.object.columns...)
		c.addSource(m.table, r.graph, m.subject, r.predicate, r.object)
		return
	}
	j := c.catalog.join(m.table, r.parent.table, r.on)
	c.addSource(j.table, r.graph.renamed(j.child), m.subject.renamed(j.child),
		r.predicate.renamed(j.child), r.object.renamed(j.parent))
}

// addSource adds the source for a rule. If a column gives the graph, it adds two: one for the rows that name the
// default graph, and one for the others.
func (c *compiler) addSource(table *logicalTable, graph, subject, predicate, object termRule) {
	if graph.isConstant() || graph.texts != nil {
		c.addRows(table, graph, subject, predicate, object)
		return
	}
	id := rowSetID{table: table, graph: graph.id()}
	if _, known := c.splits[id]; !known {
		inDefault, inNamed := *table, *table
		inDefault.parts, inNamed.parts = []*logicalTable{table}, []*logicalTable{table}
		column := table.Column(graph.columns[0])
		inDefault.Table, inNamed.Table = foreign.SplitBy(
			c.view.dialect, table.Table, column.Name, column.Lexical, rr+"defaultGraph")
		c.splits[id] = [2]*logicalTable{&inDefault, &inNamed}
	}
	c.addRows(c.splits[id][0], termRule{}, subject, predicate, object)
	c.addRows(c.splits[id][1], graph, subject, predicate, object)
}

func (c *compiler) addRows(table *logicalTable, graph, subject, predicate, object termRule) {
	rows := rowSetID{table, graph.id(), subject.id()}
	if c.rowSets[rows] == 0 {
		c.rowSets[rows] = len(c.rowSets) + 1
	}
	id := sourceID{c.rowSets[rows], predicate.id(), object.id()}
	if c.seen[id] {
		return
	}
	c.seen[id] = true
	s := source.Source{
		Table: table.title, Relation: table.Relation, RowSet: id.rowSet, Rows: max(table.Rows, 1),
		Graph: c.termMap(table, graph), Subject: c.termMap(table, subject),
		Predicate: c.termMap(table, predicate), Object: c.termMap(table, object),
	}
	s.SubjectKey = graph.isConstant() && s.Subject.Kind == source.Built && s.Subject.Template.Invertible() &&
		table.identifies(subject.columns)
	s.Repeats = !table.identifies(slices.Concat(identifyingColumns(&s.Graph), identifyingColumns(&s.Subject),
		identifyingColumns(&s.Predicate), identifyingColumns(&s.Object)))
	c.view.HasNamedGraphs = c.view.HasNamedGraphs || graph.kind != rdf.None
	c.view.Sources, c.tables = append(c.view.Sources, s), append(c.tables, table)
}

// markReferences sets References on each term map whose terms an enforced foreign key guarantees to be subjects of a
// row set.
func (c *compiler) markReferences() {
	sources := c.view.Sources
	keyed, listed := map[*source.Template][]int{}, map[int]bool{}
	for i := range sources {
		if s := &sources[i]; s.SubjectKey && !listed[s.RowSet] {
			keyed[s.Subject.Template], listed[s.RowSet] = append(keyed[s.Subject.Template], i), true
		}
	}
	mark := func(i int, m *source.TermMap) {
		for _, j := range keyed[m.Template] {
			parent := &sources[j]
			// A row set in the source's own graph is of most use.
			if (m.References == 0 || parent.Graph.Term == sources[i].Graph.Term) &&
				refersTo(c.tables[i], m, c.tables[j], &parent.Subject) {
				m.References = parent.RowSet
			}
		}
	}
	for i := range sources {
		mark(i, &sources[i].Object)
		if !sources[i].SubjectKey {
			mark(i, &sources[i].Subject)
		}
	}
}

func refersTo(child *logicalTable, m *source.TermMap, parent *logicalTable, subject *source.TermMap) bool {
	on := make([][2]string, len(m.Keys))
	for i, key := range m.Keys {
		on[i] = [2]string{key.Column, subject.Keys[i].Column}
		if !equalExactly(child.Column(on[i][0]), parent.Column(on[i][1])) {
			return false
		}
	}
	return child.guarantees(parent, on)
}

// listTemplates gives each invertible template a map that covers all of its uses.
func (v *View) listTemplates() {
	listed := map[*source.Template]*source.TermMap{}
	for i := range v.Sources {
		s := &v.Sources[i]
		for _, m := range []*source.TermMap{&s.Subject, &s.Object, &s.Predicate, &s.Graph} {
			if m.Kind != source.Built || !m.Template.Invertible() {
				continue
			}
			all := listed[m.Template]
			if all == nil {
				first := *m
				first.References = 0
				all, listed[m.Template], v.Templates = &first, &first, append(v.Templates, &first)
			}
			all.Profile = all.Profile.Union(m.Profile)
		}
	}
}
