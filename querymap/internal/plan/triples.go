package plan

import (
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/sparql"
)

// triple plans a triple pattern, by the sources that alpha gives for it.
func (b *Builder) triple(subject, predicate, object, graph sparql.Node) Node {
	nodes := [3]sparql.Node{subject, predicate, object}
	var pattern schema.Pattern
	for i, node := range nodes {
		pattern[i] = schema.Slot{Var: string(node.Var), Term: node.Term}
	}
	choice := b.Alpha(pattern)
	scan := &Scan{
		Patterns: []string{formatNode(subject) + " " + formatNode(predicate) + " " + formatNode(object)},
		Reasons:  []string{choice.Reason},
	}
	merges, repeats := b.merges(graph), false
	for i := range choice.Sources {
		source := &choice.Sources[i]
		read, ok := readOf(source, nodes)
		if ok {
			read, ok = b.restrictGraph(read, &source.Graph, graph)
		}
		if !ok {
			continue
		}
		if source.SubjectKey && len(source.Where) == 0 && !merges {
			read.Key = RowKey{Table: source.Table, Graph: graph, Subject: subject}
		}
		repeats = repeats || merges && source.Graph.Form != schema.Constant
		scan.Reads = append(scan.Reads, read)
	}
	if repeats || choice.Overlap && len(scan.Reads) > 1 {
		return &Distinct{Input: scan}
	}
	return nonEmpty(scan, subject, predicate, object, graph)
}

func readOf(source *schema.Source, nodes [3]sparql.Node) (Read, bool) {
	read := Read{Table: source.Table, Rows: source.Rows}
	for _, condition := range source.Where {
		read.Where = append(read.Where, Restriction{Column: condition.Column, Values: condition.Values})
	}
	for i, m := range []*schema.TermMap{&source.Subject, &source.Predicate, &source.Object} {
		if m.Form != schema.Constant || nodes[i].IsVar() {
			read.Bindings = append(read.Bindings, Binding{Map: m, Node: nodes[i]})
		} else if m.Term != nodes[i].Term {
			return read, false
		}
	}
	return read, true
}

// nonEmpty replaces a scan with no reads by data with no rows, which unlike the
// scan can say what its variables are.
func nonEmpty(scan *Scan, nodes ...sparql.Node) Node {
	if len(scan.Reads) > 0 {
		return scan
	}
	return &Values{Vars: variables(nodes...)}
}

// variables lists the variables among nodes, each once.
func variables(nodes ...sparql.Node) []sparql.Var {
	vars := Vars{certain: map[sparql.Var]bool{}}
	for _, node := range nodes {
		vars.add(node.Var, true)
	}
	return vars.List
}
