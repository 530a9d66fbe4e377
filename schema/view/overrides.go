package view

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// overrides is a YAML mapping, which lists differences from the Direct Mapping. It keeps YAML nodes, so that errors
// which are found later, against the database's tables, can name a line.
type overrides struct {
	yamlReader
	base         string
	prefixes     map[string]string
	hideUnlisted bool
	tables       []*tableOverride
	// stored is set for the mapping of a view that exists. Its slips are listed in doubts, and not refused.
	stored bool
	doubts []string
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

func (t *tableOverride) hides(column string) bool {
	return slices.ContainsFunc(t.columns, func(o propertyOverride) bool { return o.hidden && o.name.Value == column })
}

type propertyOverride struct {
	name *yaml.Node
	// flagged is set if it is hidden by "hidden: true".
	hidden, flagged              bool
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
	o.stored = definition.Pinned != nil
	root := o.root(definition.Mapping)
	top := o.fields(root, "the mapping", topKeys...)
	o.base = cmp.Or(definition.Base, o.absolute(top["base"], "base"), DefaultBase)
	for _, e := range o.entriesOf(top["prefixes"], "prefixes") {
		if !prefixSyntax.MatchString(e.key.Value) {
			o.failf(e.key, "%q cannot be a prefix", e.key.Value)
		} else if e.value == nil {
			o.failf(e.key, "the prefix %q needs a namespace", e.key.Value)
		}
		o.prefixes[e.key.Value] = o.absolute(e.value, "a namespace")
	}
	o.hideUnlisted = o.flag(top["hideUnlisted"], "hideUnlisted") || o.hasEmpty(root, "hideUnlisted")
	for _, e := range o.entriesOf(top["tables"], "tables") {
		o.tables = append(o.tables, o.table(e))
	}
	return o, o.err
}

func (o *overrides) table(e entry) *tableOverride {
	switch {
	case saysHidden(e.value):
		return &tableOverride{name: e.key, hidden: true}
	case e.value == nil && !o.hideUnlisted, e.value != nil && e.value.Kind == yaml.ScalarNode:
		toShow := "give it settings; to show only the tables that are listed, add hideUnlisted: true"
		return &tableOverride{name: e.key, hidden: o.unclear(e.key, toShow)}
	}
	fields := o.fields(e.value, "a table", "class", "classes", "template", "hidden", "columns", "foreignKeys", "link")
	t := &tableOverride{name: e.key, template: fields["template"], link: o.link(fields["link"])}
	t.hidden = o.flag(fields["hidden"], "hidden") || o.hasEmpty(e.value, "hidden", "link")
	if link := fields["link"]; isText(link) && mayMeanHidden(link) {
		o.doubtf(link, "write hidden: true to hide the link, or link: {property: %s} to give it that name", link.Value)
		t.hidden = true
	}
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
	const toShow = "{property: NAME} to show it under that name"
	switch {
	case saysHidden(e.value):
		return propertyOverride{name: e.key, hidden: true}
	case mayMeanHidden(e.value):
		return propertyOverride{name: e.key, hidden: o.unclear(e.key, toShow)}
	case isText(e.value):
		return propertyOverride{name: e.key, property: o.iri(e.value, "a property")}
	}
	fields := o.fields(e.value, what, keys...)
	p := propertyOverride{
		name: e.key, flagged: o.flag(fields["hidden"], "hidden"),
		property: o.iri(fields["property"], "a property"), datatype: o.iri(fields["datatype"], "a datatype"),
	}
	p.hidden = p.flagged || o.hasEmpty(e.value, "hidden", "property") ||
		fields["property"] != nil && fields["property"].Tag == "!!bool" && o.unclear(e.key, toShow)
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
	property := o.iri(fields["property"], "a property")
	return &linkOverride{node: node, from: fields["from"], to: fields["to"], property: property}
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
