package sparql

import "github.com/relrdf/relrdf/rdf"

// updateParser reads the operations of an update.
type updateParser struct{ *parser }

func (p *parser) update() *Update {
	update := &Update{}
	for p.prologue(); p.tok.kind != tokenEnd; p.prologue() {
		p.scope, p.depth = p.scope[:0], 0
		update.Operations = append(update.Operations, updateParser{p}.operation())
		if !p.accept(";") {
			p.expectEnd(`";" or the end of the update`)
		}
	}
	return update
}

func (p *parser) atOperation() bool {
	switch p.tok.symbol {
	case "INSERT", "DELETE", "WITH", "LOAD", "CLEAR", "DROP", "CREATE", "ADD", "COPY", "MOVE":
		return true
	}
	return false
}

func (p updateParser) operation() Operation {
	const operations = "INSERT, DELETE, WITH, LOAD, CLEAR, DROP, CREATE, ADD, COPY or MOVE"
	keyword := p.tok.symbol
	switch form := Form(keyword); {
	case form == Select || form == Ask || form == Construct || form == Describe:
		p.fail("expected %s, found %s, which starts a query", operations, keyword)
	case !p.atOperation():
		p.expected(operations)
	}
	p.next()
	switch keyword {
	case "INSERT":
		if p.accept("DATA") {
			return &InsertData{Quads: p.quadData(inInsertData)}
		}
		return p.modify(keyword, rdf.Term{})
	case "DELETE":
		if p.accept("DATA") {
			return &DeleteData{Quads: p.quadData(inDeleteData)}
		}
		if p.accept("WHERE") {
			return p.deleteWhere()
		}
		return p.modify(keyword, rdf.Term{})
	case "WITH":
		with := p.iri()
		keyword = p.tok.symbol
		if !p.accept("DELETE") && !p.accept("INSERT") {
			p.expected("DELETE or INSERT")
		}
		return p.modify(keyword, with)
	}
	return p.graphOperation(keyword, p.accept("SILENT"))
}

func (p updateParser) graphOperation(keyword string, silent bool) Operation {
	switch keyword {
	case "LOAD":
		load := &Load{Document: p.iri(), Silent: silent}
		if p.accept("INTO") {
			load.Into = p.graphRef()
		}
		return load
	case "CREATE":
		return &Create{Graph: p.graphRef(), Silent: silent}
	case "CLEAR", "DROP":
		operation := &Clear{Drop: keyword == "DROP", Silent: silent}
		switch {
		case p.accept("DEFAULT"):
			operation.Scope = DefaultGraph
		case p.accept("NAMED"):
			operation.Scope = NamedGraphs
		case p.accept("ALL"):
			operation.Scope = AllGraphs
		case p.is("GRAPH"):
			operation.Graph = p.graphRef()
		default:
			p.expected("GRAPH, DEFAULT, NAMED or ALL")
		}
		return operation
	}
	transfer := &Transfer{Mode: TransferMode(keyword), From: p.graphOrDefault(), Silent: silent}
	p.expect("TO")
	transfer.To = p.graphOrDefault()
	return transfer
}

func (p updateParser) graphRef() rdf.Term {
	p.expect("GRAPH")
	return p.iri()
}

func (p updateParser) graphOrDefault() rdf.Term {
	if p.accept("DEFAULT") {
		return rdf.Term{}
	}
	if !p.accept("GRAPH") && !p.atIRI() {
		p.expected("DEFAULT, GRAPH or an IRI")
	}
	return p.iri()
}

// modify reads what follows the keyword DELETE or INSERT of a template.
func (p updateParser) modify(keyword string, with rdf.Term) Operation {
	modify := &Modify{With: with}
	if keyword == "DELETE" {
		modify.Delete = p.quadTemplate(inDeleteTemplate, with)
	}
	if keyword == "INSERT" || p.accept("INSERT") {
		modify.Insert = p.quadTemplate(inTemplate, with)
	}
	modify.Using = p.datasetClauses("USING")
	p.expect("WHERE")
	modify.Where = p.groupPattern()
	return modify
}

func (p updateParser) deleteWhere() Operation {
	modify := &Modify{}
	var parts []Pattern
	p.quads(inDeleteTemplate, func(graph Node, triples []TriplePattern) {
		modify.Delete = appendQuads(modify.Delete, graph, triples)
		var part Pattern = &BGP{Triples: triples}
		if graph != (Node{}) {
			part = &Graph{Name: graph, Input: part}
		}
		parts = append(parts, part)
	})
	modify.Where = joinAll(parts)
	return modify
}

func (p updateParser) quadTemplate(where *place, with rdf.Term) []QuadPattern {
	var quads []QuadPattern
	p.quads(where, func(graph Node, triples []TriplePattern) {
		if graph == (Node{}) {
			graph.Term = with
		}
		quads = appendQuads(quads, graph, triples)
	})
	return quads
}

func appendQuads(quads []QuadPattern, graph Node, triples []TriplePattern) []QuadPattern {
	for _, triple := range triples {
		quads = append(quads, QuadPattern{TriplePattern: triple, Graph: graph})
	}
	return quads
}

func (p updateParser) quadData(where *place) []rdf.Quad {
	p.beginBlock()
	var quads []rdf.Quad
	p.quads(where, func(graph Node, triples []TriplePattern) {
		for _, t := range triples {
			quads = append(quads, t.Quad(graph.Term))
		}
	})
	return quads
}

// quads reads triples and GRAPH blocks in braces, and gives each run to each.
func (p updateParser) quads(where *place, each func(graph Node, triples []TriplePattern)) {
	p.open("{")
	for {
		list := tripleParser{parser: p.parser, place: where}
		unfinished := list.triplesBlock()
		if list.triples != nil {
			each(Node{}, list.triples)
		}
		if !p.accept("GRAPH") {
			if unfinished {
				p.close("}", `".", ";", ",", GRAPH or "}"`)
			} else {
				p.close("}", `a triple, GRAPH or "}"`)
			}
			return
		}
		list = tripleParser{parser: p.parser, place: where}
		var graph Node
		if p.tok.kind == tokenVar {
			graph = list.tripleVar()
		} else if graph = p.varOrIRI(); p.meansDefaultGraph(graph.Term) {
			graph = Node{}
		}
		list.bracedTriples()
		each(graph, list.triples)
		p.accept(".")
	}
}
