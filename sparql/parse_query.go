package sparql

import (
	"github.com/relrdf/relrdf/rdf"
)

func (p *parser) query() *Query {
	p.prologue()
	query := &Query{Form: Form(p.tok.symbol), Prefixes: p.prefixes}
	switch {
	case p.is("SELECT"):
		query.Pattern = p.selectQuery(query)
		query.Vars = append([]Var(nil), p.scope...)
	case p.accept("ASK"):
		query.Dataset = p.datasetClauses("FROM")
		query.Pattern = p.modified(p.whereClause())
	case p.accept("CONSTRUCT"):
		p.constructQuery(query)
	case p.accept("DESCRIBE"):
		p.describeQuery(query)
	case p.atOperation():
		p.fail("expected SELECT, CONSTRUCT, ASK or DESCRIBE, found %s, which starts an update", p.tok.symbol)
	default:
		p.expected("SELECT, CONSTRUCT, ASK or DESCRIBE")
	}
	p.expectEnd("the end of the query, or GROUP BY, HAVING, ORDER BY, LIMIT, OFFSET and VALUES in that order")
	return query
}

// datasetClauses reads FROM or USING clauses.
func (p *parser) datasetClauses(keyword string) *Dataset {
	if !p.is(keyword) {
		return nil
	}
	dataset := &Dataset{}
	for p.accept(keyword) {
		if p.accept("NAMED") {
			dataset.Named = append(dataset.Named, p.iri())
		} else {
			dataset.Default = append(dataset.Default, p.iri())
		}
	}
	return dataset
}

func (p *parser) whereClause() Pattern {
	if !p.accept("WHERE") && !p.is("{") {
		p.expected(`WHERE or "{"`)
	}
	return p.groupPattern()
}

func (p *parser) constructQuery(query *Query) {
	template := tripleParser{parser: p, place: inTemplate}
	if p.is("{") {
		template.bracedTriples()
		query.Template = template.triples
		query.Dataset = p.datasetClauses("FROM")
		query.Pattern = p.modified(p.whereClause())
		return
	}
	query.Dataset = p.datasetClauses("FROM")
	if !p.accept("WHERE") {
		p.expected(`"{" or WHERE`)
	}
	template.bracedTriples()
	query.Template = template.triples
	where := &BGP{}
	for _, triple := range template.triples {
		where.Triples = append(where.Triples,
			TriplePattern{p.asPattern(triple.Subject), p.asPattern(triple.Predicate), p.asPattern(triple.Object)})
	}
	query.Pattern = p.modified(where)
}

// asPattern reads a node of CONSTRUCT WHERE a second time, as one to match.
func (p *parser) asPattern(node Node) Node {
	if node.Term.Kind == rdf.Blank {
		return Node{Var: p.labelVar(node.Term.Value)}
	}
	if node.IsVar() {
		p.scope = append(p.scope, node.Var)
	}
	return node
}

func (p *parser) describeQuery(query *Query) {
	all := p.accept("*")
	for !all && (query.Resources == nil || p.tok.kind == tokenVar || p.atIRI()) {
		query.Resources = append(query.Resources, p.varOrIRI())
	}
	query.Dataset = p.datasetClauses("FROM")
	var where Pattern = &BGP{}
	if p.is("WHERE") || p.is("{") {
		where = p.whereClause()
	}
	query.Pattern = p.modified(where)
	if all {
		for _, v := range p.scope {
			query.Resources = append(query.Resources, Node{Var: v})
		}
	}
}

// modified reads and applies the solution modifiers of a query without SELECT.
func (p *parser) modified(where Pattern) Pattern {
	return (&levelParser{parser: p, pattern: where}).finish()
}
