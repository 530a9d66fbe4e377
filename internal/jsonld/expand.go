package jsonld

import (
	"slices"
	"strings"
)

type itemKind uint8

const (
	noItem itemKind = iota
	valueItem
	nodeItem
	listItem
	arrayItem
)

// item is an expanded element. What is nested in it is expanded when it is asked for.
type item struct {
	kind itemKind
	// onlyGraph marks a node with @graph and nothing else but @id and @index.
	onlyGraph, indexed bool
	// id is a value's literal, or a node's name if it has one.
	id Term
	// members visits those of a list or an array. None of them is an array or nothing.
	members func(visit func(item))
	// describe emits a node's statements. It may be nil.
	describe func(node, graph Term)
}

// each visits an array's members, or any other item itself.
func (i item) each(visit func(item)) {
	if i.kind == arrayItem {
		i.members(visit)
	} else if i.kind != noItem {
		visit(i)
	}
}

func (i item) asList() item { return item{kind: listItem, members: i.each} }

// expand is the standard's Expansion. The element is a value of the key property.
func (p *Processor) expand(c *context, property string, element Value, fromMap bool) item {
	term := c.term(property)
	switch element.Kind {
	case Null:
		return item{}
	case Array:
		return item{kind: arrayItem, members: func(visit func(item)) {
			for member := range element.all() {
				expanded := p.expand(c, property, member, fromMap)
				if expanded.kind == arrayItem && term.container.has(listContainer) {
					expanded = expanded.asList()
				}
				expanded.each(visit)
			}
		}}
	case Object:
		return p.expandObject(p.readObject(c, term, element, fromMap), property)
	}
	c = p.applyScoped(c, term, scope{override: true})
	return c.expandScalar(c.term(property), element)
}

// expandScalar is the standard's Value Expansion.
func (c *context) expandScalar(term *definition, v Value) item {
	switch datatype := term.datatype; {
	case v.Kind == String && datatype == "@id":
		return item{kind: nodeItem, id: c.identifier(v, toBase)}
	case v.Kind == String && datatype == "@vocab":
		if id := c.identifier(v, toVocab|toBase); id.Value != unmapped {
			return item{kind: nodeItem, id: id}
		}
		return item{}
	case datatype != "" && datatype != "@id" && datatype != "@vocab" && datatype != "@none":
		return literal(v, datatype, "")
	case term.hasLanguage:
		return literal(v, "", term.language)
	}
	return literal(v, "", c.language)
}

func (c *context) identifier(v Value, relative relativeTo) Term {
	return identifier(c.expandIRI(v.Text, relative), v.Text, v.At)
}

// object is a JSON object with the contexts that apply to it.
type object struct {
	Value
	context *context
	// ofTypes is the context before those of the object's types, in which they are expanded.
	ofTypes *context
}

func (p *Processor) readObject(c *context, term *definition, v Value, fromMap bool) object {
	if c.previous != nil && !fromMap && c.startsNode(v) {
		c = c.previous
	}
	c = p.applyScoped(c, term, scope{override: true})
	if local, ok := v.get("@context"); ok {
		p.inclusions = 0
		c = p.apply(c, local, origin{url: p.options.Base}, scope{})
	}
	var scoped [][2]string // the key and the name of each type that has a context
	for entry := range v.all() {
		if c.keyword(entry.Key) != "@type" {
			continue
		}
		for class := range entry.asArray().all() {
			if class.Kind == String && c.term(class.Text).context != nil {
				scoped = append(scoped, [2]string{entry.Key, class.Text})
			}
		}
	}
	slices.SortFunc(scoped, func(a, b [2]string) int { return slices.Compare(a[:], b[:]) })
	o := object{Value: v, context: c, ofTypes: c}
	for _, class := range scoped {
		o.context = p.applyScoped(o.context, c.term(class[1]), scope{local: true})
	}
	return o
}

// startsNode reports whether an object is neither a value nor a mere reference.
func (c *context) startsNode(v Value) bool {
	entries, ids := 0, 0
	for entry := range v.all() {
		switch entries++; c.keyword(entry.Key) {
		case "@value":
			return false
		case "@id":
			ids++
		}
	}
	return entries != 1 || ids != 1
}

// eachEntry visits an object's entries, with those under @nest in its place. The
// keyword is empty for other keys.
func (p *Processor) eachEntry(c *context, v Value, visit func(c *context, keyword string, entry Value)) {
	for entry := range v.all() {
		if keyword := c.keyword(entry.Key); keyword == "@nest" {
			p.eachNested(c, entry, visit)
		} else if keyword != "@context" {
			visit(c, keyword, entry)
		}
	}
}

func (p *Processor) eachNested(c *context, nest Value, visit func(c *context, keyword string, entry Value)) {
	c = p.applyScoped(c, c.term(nest.Key), scope{override: true})
	for nested := range nest.asArray().all() {
		if nested.Kind != Object {
			failf(nested.At, "invalid @nest value: it must be an object")
		}
		p.eachEntry(c, nested, func(c *context, keyword string, entry Value) {
			if keyword == "@value" {
				failf(entry.At, "invalid @nest value: it cannot have @value")
			}
			visit(c, keyword, entry)
		})
	}
}

// predicate returns the IRI of a key that is no keyword. If it has none, the key is dropped.
func (c *context) predicate(key string) (expanded string, ok bool) {
	expanded = c.expandIRI(key, toVocab)
	return expanded, strings.Contains(expanded, ":")
}

// keywordSet is a set of the keywords that mean something in an object.
type keywordSet uint16

const (
	hasID keywordSet = 1 << iota
	hasType
	hasValue
	hasLanguage
	hasDirection
	hasIndex
	hasList
	hasSet
	hasGraph
	hasIncluded
	hasReverse
	hasProperty // stands for all keys that are no keywords
)

var keywordSets = map[string]keywordSet{
	"@id": hasID, "@type": hasType, "@value": hasValue, "@language": hasLanguage, "@direction": hasDirection,
	"@index": hasIndex, "@list": hasList, "@set": hasSet, "@graph": hasGraph, "@included": hasIncluded,
	"@reverse": hasReverse,
}

// head is what an object's keywords say.
type head struct {
	has      keywordSet
	id       Term
	language string
	datatype Value
	// content is the value of @value, @list or @set.
	content Value
}

func (p *Processor) readHead(o object) (h head) {
	p.eachEntry(o.context, o.Value, func(c *context, keyword string, entry Value) {
		one := keywordSets[keyword]
		if one == 0 {
			if expanded, ok := c.predicate(entry.Key); !ok && expanded != unmapped {
				p.options.Drop(entry.Key)
			} else if ok && (entry.Kind != Null || c.term(entry.Key).datatype == "@json") {
				h.has |= hasProperty
			}
			return
		}
		if h.has&one&^(hasType|hasIncluded) != 0 {
			failf(entry.At, "colliding keywords: the object has %s twice", keyword)
		}
		switch h.has |= one; one {
		case hasID:
			entry.text("invalid @id value")
			h.id = c.identifier(entry, toBase)
		case hasType:
			for class := range entry.asArray().all() {
				class.text("invalid type value")
			}
			h.datatype = entry
		case hasLanguage:
			h.language = entry.text("invalid language-tagged string")
		case hasDirection:
			p.dropDirection(entry)
		case hasIndex:
			entry.text("invalid @index value")
		case hasValue, hasList, hasSet:
			h.content = entry
		}
	})
	return h
}

func (p *Processor) expandObject(o object, property string) item {
	h := p.readHead(o)
	switch rest := h.has &^ hasIndex; {
	case rest&hasValue != 0:
		return o.expandValue(h)
	case rest == hasList:
		return p.expand(o.context, property, h.content, false).asList()
	case rest == hasSet:
		return p.expand(o.context, property, h.content, false)
	case rest&(hasList|hasSet) != 0:
		failf(o.At, "invalid set or list object: it can have no other key but @index")
	case rest&hasLanguage != 0:
		if p.options.Drop("@language"); h.has == hasLanguage {
			return item{}
		}
	}
	node := item{kind: nodeItem, id: h.id, onlyGraph: h.has&^(hasID|hasIndex) == hasGraph, indexed: h.has&hasIndex != 0}
	p.sawNode = p.sawNode || !node.onlyGraph && (len(o.members) > 0 || o.parts != nil)
	if h.has&^(hasID|hasIndex) != 0 {
		node.describe = func(node, graph Term) { p.describe(o, node, graph) }
	}
	return node
}

func (o object) expandValue(h head) item {
	if h.has&^(hasValue|hasIndex|hasType) != 0 && h.has&^(hasValue|hasIndex|hasLanguage|hasDirection) != 0 {
		failf(o.At, "invalid value object: it can have only @index with @type, or with @language and @direction")
	}
	var datatype Term
	if h.datatype.Kind == String {
		datatype = o.ofTypes.identifier(h.datatype, toVocab|toBase)
	}
	switch v := h.content; {
	case datatype.Value == "@json":
	case v.Kind == Array || v.Kind == Object:
		failf(v.At, "invalid value object value: @value must be a string, a number, a boolean or null")
	case v.Kind == Null:
		return item{}
	case v.Kind != String && h.has&hasLanguage != 0:
		failf(v.At, "invalid language-tagged value: only a string can have a language")
	case h.has&hasType != 0 && (datatype.Kind != IRI || datatype.Value == unmapped):
		failf(h.datatype.At, "invalid typed value: a value's @type must be one IRI")
	}
	value := literal(h.content, datatype.Value, h.language)
	value.id.Flaw = datatype.Flaw
	return value
}

func (p *Processor) describe(o object, node, graph Term) {
	p.eachEntry(o.context, o.Value, func(c *context, keyword string, entry Value) {
		switch keyword {
		case "":
			p.describeProperty(c, entry, node, graph, false)
		case "@type":
			for class := range entry.asArray().all() {
				p.emitType(node, o.ofTypes.identifier(class, toVocab|toBase), graph)
			}
		case "@graph":
			p.emitNodes(p.expand(c, keyword, entry, false), node)
		case "@included":
			p.expand(c, keyword, entry, false).each(func(included item) {
				if included.kind != nodeItem {
					failf(entry.At, "invalid @included value: only nodes can be included")
				}
				p.emitNodes(included, graph)
			})
		case "@reverse":
			p.describeReverse(c, entry, node, graph)
		}
	})
}

func (p *Processor) emitType(node, class, graph Term) {
	if class.Value != unmapped {
		p.options.Emit(node, typeTerm, class, graph)
	}
}

func (p *Processor) describeReverse(c *context, reverse Value, node, graph Term) {
	if reverse.Kind != Object {
		failf(reverse.At, "invalid @reverse value: it must be an object")
	}
	o := p.readObject(c, undefined, reverse, false)
	for entry := range reverse.all() {
		if keyword := o.context.keyword(entry.Key); keyword != "" && keyword != "@context" {
			failf(entry.At, "invalid reverse property map: it cannot have %s", keyword)
		}
	}
	p.readHead(o) // for the keys that it drops
	p.eachEntry(o.context, reverse, func(c *context, _ string, entry Value) {
		p.describeProperty(c, entry, node, graph, true)
	})
}

func (p *Processor) describeProperty(c *context, entry Value, node, graph Term, reverse bool) {
	if expanded, ok := c.predicate(entry.Key); ok {
		term := c.term(entry.Key)
		predicate := identifier(expanded, entry.Key, entry.At)
		p.emitProperty(node, predicate, p.expandProperty(c, term, entry), reverse != term.reverse, graph)
	}
}
