package plan

import (
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/sparql"
)

// stored plans a triple pattern by the sources that alpha gives for it.
func (b *Builder) stored(subject, predicate, object, graph sparql.Node) Node {
	nodes := [3]sparql.Node{subject, predicate, object}
	var pattern schema.Pattern
	for i, node := range nodes {
		pattern[i] = schema.Slot{Var: string(node.Var), Term: node.Term}
	}
	if b.Stopped() {
		return &Values{Vars: variables(subject, predicate, object, graph)}
	}
	choice := b.Alpha(pattern)
	scan := &Scan{
		Patterns: []string{formatNode(subject) + " " + formatNode(predicate) + " " + formatNode(object)},
		Reasons:  []string{choice.Reason},
	}
	merges := b.merges(graph)
	scan.Reads = make([]Read, 0, len(choice.Sources))
	for i := range choice.Sources {
		src := &choice.Sources[i]
		read, ok := readOf(src, nodes)
		if ok {
			read, ok = b.restrictGraph(read, &src.Graph, graph)
		}
		if !ok {
			continue
		}
		// A triple may be in several of the graphs that are merged.
		mixes := merges && (src.Graph.Kind != source.Constant || !src.Graph.Term.IsZero())
		if read.Repeats = read.Repeats || mixes; choice.Overlap {
			read.Clash = 1
		}
		if src.SubjectKey && len(src.Where) == 0 && (!merges || src.RowSet != 0) {
			read.Key = RowKey{Table: src.Table, RowSet: src.RowSet, Graph: graph, Subject: subject}
		}
		scan.Reads = append(scan.Reads, read)
	}
	if scan.MayRepeat() {
		return &Distinct{Input: scan}
	}
	return nonEmpty(scan, subject, predicate, object, graph)
}

func readOf(src *source.Source, nodes [3]sparql.Node) (Read, bool) {
	read := Read{Source: src, Rows: src.Rows, Repeats: src.Repeats, Clash: src.Clash}
	read.Bindings = make([]Binding, 0, len(nodes))
	for _, condition := range src.Where {
		read.Where = append(read.Where, Restriction{Column: condition.Column, Values: condition.Values})
	}
	for i, m := range src.Triple() {
		if m.Kind != source.Constant || nodes[i].IsVar() {
			read.Bindings = append(read.Bindings, Binding{Map: m, Node: nodes[i], Common: m == &src.Subject})
		} else if m.Term != nodes[i].Term {
			return read, false
		}
	}
	return read, true
}

// nonEmpty replaces a scan that has no reads by inline data with no rows, because such a scan cannot say what its
// variables are.
func nonEmpty(scan *Scan, nodes ...sparql.Node) Node {
	if len(scan.Reads) > 0 {
		return scan
	}
	return &Values{Vars: variables(nodes...)}
}

// variables lists the variables among nodes, each once.
func variables(nodes ...sparql.Node) []sparql.Var {
	var vars Vars
	for _, node := range nodes {
		vars.add(node.Var, true)
	}
	return vars.List
}
