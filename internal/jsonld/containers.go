package jsonld

// expandProperty expands a property's value as the container of its term says.
func (p *Processor) expandProperty(c *context, term *definition, entry Value) item {
	var values item
	switch isMap := entry.Kind == Object; {
	case term.datatype == "@json":
		values = literal(entry, "@json", "")
	case isMap && term.container.has(languageContainer):
		values = c.expandLanguageMap(entry)
	case isMap && term.container.has(indexContainer|idContainer|typeContainer):
		values = p.expandIndexMap(c, term, entry)
	default:
		values = p.expand(c, entry.Key, entry, false)
	}
	switch {
	case term.container.has(listContainer) && values.kind != listItem && values.kind != noItem:
		return values.asList()
	case term.container&^setContainer == graphContainer:
		each := values.each
		return item{kind: arrayItem, members: func(visit func(item)) { each(func(one item) { visit(p.asGraph(one)) }) }}
	}
	return values
}

func (p *Processor) asGraph(content item) item {
	return item{kind: nodeItem, onlyGraph: true, describe: func(name, _ Term) { p.emitNodes(content, name) }}
}

func (c *context) expandLanguageMap(languages Value) item {
	return item{kind: arrayItem, members: func(visit func(item)) {
		for entry := range languages.all() {
			language := entry.Key
			if c.keyword(language) == "@none" {
				language = ""
			}
			for v := range entry.asArray().all() {
				if v.Kind != Null {
					v.text("invalid language map value")
					visit(literal(v, "", language))
				}
			}
		}
	}}
}

func (p *Processor) expandIndexMap(c *context, term *definition, indexes Value) item {
	return item{kind: arrayItem, members: func(visit func(item)) {
		for entry := range indexes.all() {
			inner := c
			if c.previous != nil && term.container.has(idContainer|typeContainer) {
				inner = c.previous
			}
			if term.container.has(typeContainer) {
				inner = p.applyScoped(inner, inner.term(entry.Key), scope{})
			}
			p.expand(inner, indexes.Key, entry.asArray(), true).each(func(one item) {
				if term.container.has(graphContainer) && !one.onlyGraph {
					one = p.asGraph(one)
				}
				visit(p.withIndex(c, term, Value{Kind: String, At: entry.At, Text: entry.Key}, one))
			})
		}
	}}
}

// withIndex gives a node what its key in a map says of it.
func (p *Processor) withIndex(c *context, term *definition, index Value, node item) item {
	if c.keyword(index.Text) == "@none" || term.container.has(indexContainer) && term.index == "" {
		return node
	}
	if node.kind != nodeItem {
		failf(index.At, "invalid value object: the key %.200q can describe only a node", index.Text)
	}
	if term.container.has(idContainer) {
		if node.id.Kind == 0 {
			node.id = c.identifier(index, toBase)
		}
		return node
	}
	rest := node.describe
	node.describe = func(subject, graph Term) {
		if term.container.has(typeContainer) {
			p.emitType(subject, c.identifier(index, toVocab|toBase), graph)
		} else if expanded, ok := c.predicate(term.index); ok {
			value := c.expandScalar(c.term(term.index), index)
			p.emitProperty(subject, identifier(expanded, term.index, index.At), value, false, graph)
		}
		if rest != nil {
			rest(subject, graph)
		}
	}
	return node
}
