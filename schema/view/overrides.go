package view

import (
	"cmp"
	"regexp"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// overrides is a YAML mapping: what differs from the Direct Mapping. Its nodes
// place the faults that only the catalog shows.
type overrides struct {
	yamlReader
	base         string
	prefixes     map[string]string
	hideUnlisted bool
	tables       []*tableOverride
}

type tableOverride struct {
	name   *yaml.Node
	hidden bool
	// classes is nil unless given.
	classes              []string
	template             *yaml.Node
	subject              termRule
	columns, foreignKeys []propertyOverride
	link                 *linkOverride
}

type propertyOverride struct {
	name                         *yaml.Node
	hidden                       bool
	property, datatype, language string
}

type linkOverride struct {
	node, from, to *yaml.Node
	property       string
}

var (
	topKeys          = []string{"base", "prefixes", "hideUnlisted", "tables"}
	standardPrefixes = map[string]string{"rdf": rdf.RDFNamespace, "rdfs": rdf.RDFSNamespace, "xsd": rdf.XSDNamespace}
	prefixSyntax     = regexp.MustCompile(`^(\pL([\pL\pN_.-]*[\pL\pN_-])?)?$`)
)

func readOverrides(definition Definition) (*overrides, error) {
	o := &overrides{yamlReader: yamlReader{name: definition.MappingName}, prefixes: map[string]string{}}
	top := o.fields(o.root(definition.Mapping), "the mapping", topKeys...)
	o.base = cmp.Or(definition.Base, o.absolute(top["base"], "base"), DefaultBase)
	for _, e := range o.entriesOf(top["prefixes"], "prefixes") {
		if !prefixSyntax.MatchString(e.key.Value) {
			o.failf(e.key, "%q cannot be a prefix", e.key.Value)
		} else if e.value == nil {
			o.failf(e.key, "the prefix %q needs a namespace", e.key.Value)
		}
		o.prefixes[e.key.Value] = o.absolute(e.value, "a namespace")
	}
	o.hideUnlisted = o.flag(top["hideUnlisted"], "hideUnlisted")
	for _, e := range o.entriesOf(top["tables"], "tables") {
		o.tables = append(o.tables, o.table(e))
	}
	return o, o.err
}

func (o *overrides) table(e entry) *tableOverride {
	fields := o.fields(e.value, "a table", "class", "classes", "template", "hidden", "columns", "foreignKeys", "link")
	t := &tableOverride{name: e.key, hidden: o.flag(fields["hidden"], "hidden"), template: fields["template"], link: o.link(fields["link"])}
	for _, key := range []string{"class", "classes"} {
		if fields[key] == nil {
			continue
		}
		if t.classes != nil {
			o.failf(fields[key], "give class or classes, not both")
		}
		t.classes = []string{}
		for _, node := range o.oneOrMore(fields[key]) {
			t.classes = append(t.classes, o.iri(node, "a class"))
		}
	}
	if t.template != nil {
		t.subject = o.subject(t.template)
	}
	for _, column := range o.entriesOf(fields["columns"], "columns") {
		t.columns = append(t.columns, o.property(column, "a column", "property", "datatype", "language", "hidden"))
	}
	for _, key := range o.entriesOf(fields["foreignKeys"], "foreignKeys") {
		t.foreignKeys = append(t.foreignKeys, o.property(key, "a foreign key", "property", "hidden"))
	}
	for _, key := range []string{"class", "classes", "template", "columns", "foreignKeys"} {
		if t.link != nil && fields[key] != nil {
			o.failf(fields[key], "a link table is only a property, so it cannot have %q", key)
		}
	}
	return t
}

func (o *overrides) subject(node *yaml.Node) (subject termRule) {
	texts, columns, err := parseTemplate(o.expand(node, "template"))
	if err == nil {
		subject, err = iriTemplate(texts, columns, o.base)
	}
	if err != nil {
		o.failf(node, "the template %q: %v", node.Value, err)
	}
	return subject
}

func (o *overrides) property(e entry, what string, keys ...string) propertyOverride {
	if e.value != nil && e.value.Tag == "!!str" {
		return propertyOverride{name: e.key, property: o.iri(e.value, "a property")}
	}
	fields := o.fields(e.value, what, keys...)
	p := propertyOverride{
		name: e.key, hidden: o.flag(fields["hidden"], "hidden"),
		property: o.iri(fields["property"], "a property"), datatype: o.iri(fields["datatype"], "a datatype"),
	}
	if p.datatype == rdf.RDFLangString {
		o.failf(fields["datatype"], "give a language instead of the datatype rdf:langString")
	}
	if node := fields["language"]; node != nil {
		if p.datatype != "" {
			o.failf(node, "give a datatype or a language, not both")
		} else if !languageTag.MatchString(o.text(node, "a language")) {
			o.failf(node, "%q is not a language tag", node.Value)
		}
		p.datatype, p.language = rdf.RDFLangString, strings.ToLower(node.Value)
	}
	return p
}

func (o *overrides) link(node *yaml.Node) *linkOverride {
	switch {
	case node == nil, node.Tag == "!!bool" && !o.flag(node, "link"):
		return nil
	case node.Tag == "!!bool":
		return &linkOverride{node: node}
	case node.Tag == "!!str":
		return &linkOverride{node: node, property: o.iri(node, "a property")}
	}
	fields := o.fields(node, "link", "property", "from", "to")
	return &linkOverride{node: node, from: fields["from"], to: fields["to"], property: o.iri(fields["property"], "a property")}
}

// expand replaces a prefix, and takes off angle brackets. The result may be relative.
func (o *overrides) expand(node *yaml.Node, what string) string {
	text := o.text(node, what)
	if text == "" {
		o.failf(node, "%s cannot be empty", what)
	}
	if strings.HasPrefix(text, "<") && strings.HasSuffix(text, ">") {
		return text[1 : len(text)-1]
	}
	prefix, local, found := strings.Cut(text, ":")
	if !found || strings.HasPrefix(local, "//") || !prefixSyntax.MatchString(prefix) {
		return text
	}
	if namespace := cmp.Or(o.prefixes[prefix], standardPrefixes[prefix]); namespace != "" {
		return namespace + local
	}
	if prefix == "" {
		return o.base + local
	}
	if prefix != "urn" {
		o.failf(node, "the prefix %q is not declared; write <%s> if this is a whole IRI", prefix, text)
	}
	return text
}

func (o *overrides) iri(node *yaml.Node, what string) string {
	if node == nil {
		return ""
	}
	text := o.expand(node, what)
	if !iri.IsAbsolute(text) {
		text = o.base + text
	}
	return o.checked(node, text, what)
}

func (o *overrides) absolute(node *yaml.Node, what string) string {
	if node == nil {
		return ""
	}
	return o.checked(node, strings.TrimSuffix(strings.TrimPrefix(o.text(node, what), "<"), ">"), what)
}

func (o *overrides) checked(node *yaml.Node, text, what string) string {
	if err := iri.Check(text); err != nil {
		o.failf(node, "%s: %v", what, err)
	}
	return text
}
