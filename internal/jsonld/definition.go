package jsonld

import (
	"cmp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
)

// definition is what a context says of a term.
type definition struct {
	meaning
	protected  bool
	context    *Value
	contextURL string
}

// meaning is the part of a definition that == can compare.
type meaning struct {
	iri, datatype, language, direction, index, nest string
	container                                       container
	hasLanguage, prefix, reverse                    bool
}

type container uint8

const (
	graphContainer container = 1 << iota
	idContainer
	indexContainer
	languageContainer
	listContainer
	setContainer
	typeContainer
)

var containers = map[string]container{
	"@graph": graphContainer, "@id": idContainer, "@index": indexContainer, "@language": languageContainer,
	"@list": listContainer, "@set": setContainer, "@type": typeContainer,
}

func (c container) has(some container) bool { return c&some != 0 }

// definer adds the terms of a local context to the context that is being made.
type definer struct {
	*context
	p                 *Processor
	from              origin
	override, protect bool
	// waiting has the entries that are yet to be defined, and nil for those under way.
	waiting map[string]*Value
}

// expand first defines the terms that the value depends on.
func (d *definer) expand(value string, at Place) string {
	if !looksLikeKeyword(value) {
		d.define(value, at)
	}
	if prefix, _, ok := splitCompact(value); ok && d.term(value) == undefined {
		d.define(prefix, at)
	}
	return d.expandIRI(value, toVocab)
}

// define is the standard's Create Term Definition.
func (d *definer) define(name string, at Place) {
	entry, ok := d.waiting[name]
	if !ok {
		return
	} else if entry == nil {
		failf(at, "cyclic IRI mapping: the term %.200q is defined by itself", name)
	}
	d.waiting[name] = nil
	defer delete(d.waiting, name)
	switch {
	case name == "":
		failf(entry.At, "invalid term definition: a term cannot be empty")
	case name == "@type" && onlyMakesSet(*entry):
	case isKeyword(name):
		failf(entry.At, "keyword redefinition: %s cannot be defined", name)
	case looksLikeKeyword(name):
		return
	}
	previous := d.term(name)
	d.terms.terms[name] = undefined
	term := d.definition(name, *entry)
	if previous.protected && !d.override {
		if term != undefined && !term.sameAs(previous) {
			failf(entry.At, "protected term redefinition: %.200q is protected", name)
		}
		term = previous
	}
	if d.terms.terms[name] = term; term.protected && !previous.protected {
		d.protected++
	} else if previous.protected && !term.protected {
		d.protected--
	}
}

// onlyMakesSet reports whether a definition is the one that @type may have.
func onlyMakesSet(entry Value) (ok bool) {
	for member := range entry.all() {
		if ok = member.Key == "@protected" || member.Key == "@container" && member.Text == "@set"; !ok {
			break
		}
	}
	return ok
}

func (t *definition) sameAs(other *definition) bool {
	if t.context == nil || other.context == nil {
		return t.meaning == other.meaning && t.context == other.context
	}
	return t.meaning == other.meaning && canonicalJSON(*t.context) == canonicalJSON(*other.context)
}

var definitionKeys = []string{
	"@id", "@reverse", "@container", "@context", "@direction", "@index", "@language", "@nest", "@prefix", "@protected",
	"@type",
}

// definition returns undefined for a term that stands for a keyword of the future.
func (d *definer) definition(name string, entry Value) *definition {
	fields := map[string]Value{}
	switch entry.Kind {
	case Null, String:
		fields["@id"] = entry
	case Object:
		for field := range entry.all() {
			if fields[field.Key] = field; !slices.Contains(definitionKeys, field.Key) {
				failf(field.At, "invalid term definition: %.200q cannot be a key of a definition", field.Key)
			}
		}
	default:
		failf(entry.At, "invalid term definition: that of %.200q must be an IRI, an object or null", name)
	}
	term := &definition{protected: d.protect}
	if v, ok := fields["@protected"]; ok {
		term.protected = v.flag("invalid @protected value")
	}
	if v, ok := fields["@type"]; ok {
		term.datatype = d.expand(v.text("invalid type mapping"), v.At)
		isSpecial := slices.Contains([]string{"@id", "@json", "@none", "@vocab"}, term.datatype)
		if !isSpecial && !iri.IsAbsolute(term.datatype) {
			failf(v.At, "invalid type mapping: %.200q is not an absolute IRI", v.Text)
		}
	}
	id, hasID := fields["@id"]
	if v, ok := fields["@reverse"]; ok {
		if _, nests := fields["@nest"]; hasID || nests {
			failf(v.At, "invalid reverse property: it can have neither @id nor @nest")
		}
		id, term.reverse = v, true
	}
	switch {
	case looksLikeKeyword(id.Text) && (term.reverse || !isKeyword(id.Text)):
		return undefined
	case term.reverse:
		if term.iri = d.expand(id.text("invalid IRI mapping"), id.At); !isIdentifier(term.iri) {
			failf(id.At, "invalid IRI mapping: %.200q is not an absolute IRI", id.Text)
		}
	case hasID && id.Kind == Null:
		term.iri = unmapped
	case hasID && id.text("invalid IRI mapping") != name:
		term.iri = d.statedIRI(name, id)
		term.prefix = entry.Kind == String && !strings.ContainsAny(name, ":/") &&
			(isBlank(term.iri) || strings.ContainsAny(term.iri[len(term.iri)-1:], ":/?#[]@"))
	default:
		term.iri = d.impliedIRI(name, entry.At)
	}
	if v, ok := fields["@container"]; ok && (v.Kind != Null || !term.reverse) {
		term.setContainer(v)
	}
	d.addOptions(name, term, fields)
	return term
}

func (d *definer) statedIRI(name string, id Value) string {
	stated := d.expand(id.Text, id.At)
	if stated == "@context" {
		failf(id.At, "invalid keyword alias: @context can have none")
	} else if !isKeyword(stated) && !isIdentifier(stated) && stated != unmapped {
		failf(id.At, "invalid IRI mapping: %.200q is not an absolute IRI", id.Text)
	}
	if len(name) > 2 && strings.Contains(name[1:len(name)-1], ":") || strings.Contains(name, "/") {
		if delete(d.waiting, name); d.expand(name, id.At) != stated {
			failf(id.At, "invalid IRI mapping: the term %.200q looks like an IRI, and cannot stand for another", name)
		}
	}
	return stated
}

func (d *definer) impliedIRI(name string, at Place) string {
	if prefix, suffix, ok := splitCompact(name); ok {
		if d.define(prefix, at); isIdentifier(d.term(prefix).iri) {
			return d.term(prefix).iri + suffix
		}
	}
	switch {
	case strings.Contains(name[1:], ":"), name == "@type":
		return name
	case d.vocab == "":
		failf(at, "invalid IRI mapping: the term %.200q has no @id, and the context has no @vocab", name)
	}
	return d.vocab + name
}

func (t *definition) setContainer(v Value) {
	for member := range v.asArray().all() {
		one := containers[member.text("invalid container mapping")]
		if t.container |= one; one == 0 {
			failf(v.At, "invalid container mapping: %.40q is no container", member.Text)
		}
	}
	main := t.container &^ setContainer
	if main == graphContainer|idContainer || main == graphContainer|indexContainer {
		main = graphContainer
	}
	if t.container == 0 || main&(main-1) != 0 || t.container == listContainer|setContainer {
		failf(v.At, "invalid container mapping: these containers cannot be combined")
	}
	if t.reverse && main&^indexContainer != 0 {
		failf(v.At, "invalid reverse property: its container can only be @set or @index")
	}
	if t.container.has(typeContainer) {
		if t.datatype = cmp.Or(t.datatype, "@id"); t.datatype != "@id" && t.datatype != "@vocab" {
			failf(v.At, "invalid type mapping: with the container @type, it must be @id or @vocab")
		}
	}
}

func (d *definer) addOptions(name string, term *definition, fields map[string]Value) {
	if v, ok := fields["@index"]; ok {
		term.index = v.text("invalid term definition")
		if !term.container.has(indexContainer) || !iri.IsAbsolute(d.expand(term.index, v.At)) {
			failf(v.At, "invalid term definition: @index must name a property, and needs the container @index")
		}
	}
	if v, ok := fields["@context"]; ok {
		d.p.apply(d.context, v, d.from, scope{override: true, trial: true})
		term.context, term.contextURL = new(v), d.from.url
	}
	_, typed := fields["@type"]
	if v, ok := fields["@language"]; ok && !typed {
		term.language, term.hasLanguage = textOrNull(v, "invalid language mapping"), true
	}
	if v, ok := fields["@direction"]; ok && !typed && v.Kind != Null {
		d.p.dropDirection(v)
		term.direction = v.Text
	}
	if v, ok := fields["@nest"]; ok {
		if term.nest = v.text("invalid @nest value"); isKeyword(term.nest) && term.nest != "@nest" {
			failf(v.At, "invalid @nest value: it cannot be %s", term.nest)
		}
	}
	if v, ok := fields["@prefix"]; ok {
		term.prefix = v.flag("invalid @prefix value")
		if strings.ContainsAny(name, ":/") || term.prefix && isKeyword(term.iri) {
			failf(v.At, "invalid term definition: %.200q cannot be a prefix", name)
		}
	}
}
