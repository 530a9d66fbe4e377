package schema

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/relrdf/relrdf/internal/yamlfile"
)

const (
	// MaxFileSize is the size in bytes of the largest schema file.
	MaxFileSize = 16 << 20
	// maxListItems bounds what a file can expand to through YAML aliases.
	maxListItems = 500_000
)

// Parse reads and validates a schema file in YAML or JSON. The error is a
// *ParseError.
func Parse(name string, text []byte) (*Logical, error) {
	root, err := readDocument(name, text)
	if err != nil {
		return nil, err
	}
	d := decoder{incomplete: map[int]bool{}}
	logical := d.logical(root)
	if len(logical.Relations) > 0 || len(d.faults) == 0 {
		for _, f := range findFaults(logical, d.incomplete) {
			d.failf(nodeAt(root, f.path), "%s", f.cause)
		}
	}
	if len(d.faults) == 0 {
		return logical, nil
	}
	slices.SortStableFunc(d.faults, func(a, b placedFault) int {
		return cmp.Or(cmp.Compare(a.node.Line, b.node.Line), cmp.Compare(a.node.Column, b.node.Column))
	})
	return nil, newParseError(name, root, slices.Compact(d.faults))
}

func readDocument(name string, text []byte) (*yaml.Node, error) {
	if len(text) > MaxFileSize {
		return nil, fileFault(name, 0, 0, fmt.Sprintf("a schema file may have at most %d MiB", MaxFileSize>>20))
	}
	root, fault := yamlfile.Parse(name, text)
	if fault != nil {
		return nil, fileFault(name, fault.Line, fault.Column, fault.Cause)
	} else if root == nil {
		return nil, fileFault(name, 1, 1, "the file is empty; a schema has a name and relations")
	}
	return root, nil
}

// nodeAt follows a path of keys and indexes as far as the file has it.
func nodeAt(node *yaml.Node, path []any) *yaml.Node {
	for _, step := range path {
		node = withoutAlias(node)
		var next *yaml.Node
		for i, child := range node.Content {
			if node.Kind == yaml.SequenceNode && step == i {
				next = child
			} else if node.Kind == yaml.MappingNode && i%2 == 1 && step == node.Content[i-1].Value {
				next = child
			}
		}
		if next == nil {
			break
		}
		node = next
	}
	return node
}

func withoutAlias(node *yaml.Node) *yaml.Node {
	if node != nil && node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

type placedFault struct {
	node  *yaml.Node
	cause string
}

// decoder turns YAML nodes into a Logical, going on after a fault. Its methods
// take a nil node for a key that was left out.
type decoder struct {
	notation notation
	faults   []placedFault
	items    int
	// incomplete marks the relations that lack a part because of a fault.
	incomplete map[int]bool
}

func (d *decoder) failf(node *yaml.Node, format string, args ...any) {
	d.faults = append(d.faults, placedFault{node, fmt.Sprintf(format, args...)})
}

func isAbsent(node *yaml.Node) bool { return node == nil || node.Tag == "!!null" }

// spend counts the items of a list or mapping against maxListItems.
func (d *decoder) spend(node *yaml.Node) bool {
	before := d.items
	d.items += len(node.Content)
	if before <= maxListItems && d.items > maxListItems {
		d.failf(node, "a schema may have at most %d items", maxListItems)
	}
	return d.items <= maxListItems
}

// fields returns a mapping's values. If keys are given, it allows no others.
func (d *decoder) fields(node *yaml.Node, what string, keys ...string) map[string]*yaml.Node {
	node = withoutAlias(node)
	if node.Kind != yaml.MappingNode {
		d.failf(node, "%s must be a mapping of keys to values", what)
		return nil
	}
	if !d.spend(node) {
		return nil
	}
	values := map[string]*yaml.Node{}
	for pair := range slices.Chunk(node.Content, 2) {
		switch key := pair[0]; {
		case len(keys) > 0 && !slices.Contains(keys, key.Value):
			d.failf(key, "unknown key %q; %s takes %s", key.Value, what, strings.Join(keys, ", "))
		case values[key.Value] != nil:
			d.failf(key, "the key %q is given twice", key.Value)
		default:
			values[key.Value] = withoutAlias(pair[1])
		}
	}
	return values
}

func (d *decoder) list(node *yaml.Node, what string) []*yaml.Node {
	node = withoutAlias(node)
	if isAbsent(node) {
		return nil
	}
	if node.Kind != yaml.SequenceNode {
		d.failf(node, "%s must be a list, such as [a, b]", what)
		return nil
	}
	if !d.spend(node) {
		return nil
	}
	return node.Content
}

func (d *decoder) text(node *yaml.Node, what string) string {
	node = withoutAlias(node)
	if isAbsent(node) {
		return ""
	}
	if node.Kind != yaml.ScalarNode {
		d.failf(node, "%s must be a string; put it in quotes if it holds \": \" or starts with a bracket", what)
	}
	return node.Value
}

func (d *decoder) flag(node *yaml.Node, what string) bool {
	var value bool
	if !isAbsent(node) && node.Decode(&value) != nil {
		d.failf(node, "%s must be true or false", what)
	}
	return value
}

func (d *decoder) count(node *yaml.Node, what string, fallback int) int {
	if isAbsent(node) {
		return fallback
	}
	value, err := strconv.ParseInt(node.Value, 10, 32)
	if err != nil || value < 1 {
		d.failf(node, "%s must be a whole number from 1 to %d", what, math.MaxInt32)
		return fallback
	}
	return int(value)
}

// keywordOrIRI reads one of keywords, or else an IRI. It returns "" on a fault.
func (d *decoder) keywordOrIRI(node *yaml.Node, what string, keywords ...string) string {
	text := d.text(node, what)
	if slices.Contains(keywords, text) {
		return text
	}
	if len(keywords) > 0 && !strings.Contains(text, ":") {
		d.failf(node, "%s must be %s or a datatype such as xsd:integer, not %q",
			what, strings.Join(keywords, ", "), text)
		return ""
	}
	iri, err := d.notation.parseIRI(text)
	if err != nil {
		d.failf(node, "%v", err)
	}
	return iri
}

func (d *decoder) patterns(node *yaml.Node, what string) []Pattern {
	var patterns []Pattern
	for _, item := range d.list(node, what) {
		pattern, err := d.notation.parsePattern(d.text(item, "a pattern"))
		if err != nil {
			d.failf(item, "%v", err)
		}
		patterns = append(patterns, pattern)
	}
	return patterns
}

func (d *decoder) logical(root *yaml.Node) *Logical {
	fields := d.fields(root, "a schema", "name", "prefixes", "exclude", "relations")
	l := &Logical{Name: d.text(fields["name"], "name"), Prefixes: d.prefixes(fields["prefixes"])}
	d.notation = newNotation(l.Prefixes)
	l.Exclude = d.patterns(fields["exclude"], "exclude")
	for i, node := range d.list(fields["relations"], "relations") {
		before := len(d.faults)
		l.Relations = append(l.Relations, d.relation(node))
		d.incomplete[i] = len(d.faults) > before
	}
	return l
}

func (d *decoder) prefixes(node *yaml.Node) map[string]string {
	prefixes := map[string]string{}
	if isAbsent(node) {
		return prefixes
	}
	for prefix, value := range d.fields(node, "prefixes") {
		namespace := strings.TrimSuffix(strings.TrimPrefix(d.text(value, "a namespace"), "<"), ">")
		if !prefixSyntax.MatchString(prefix) {
			d.failf(value, "%q is not a prefix; it starts with a letter and has no colon", prefix)
		} else if !absoluteIRISyntax.MatchString(namespace) {
			d.failf(value, "the namespace %q is not an absolute IRI", namespace)
		}
		prefixes[prefix] = namespace
	}
	return prefixes
}

func (d *decoder) relation(node *yaml.Node) Relation {
	fields := d.fields(node, "a relation",
		"name", "patterns", "objects", "otherwise", "cluster", "attributes", "indexes", "min_rows", "max_tables")
	r := Relation{
		Name:      d.text(fields["name"], "name"),
		Patterns:  d.patterns(fields["patterns"], "patterns"),
		Otherwise: d.flag(fields["otherwise"], "otherwise"),
		MinRows:   d.count(fields["min_rows"], "min_rows", 1),
		MaxTables: d.count(fields["max_tables"], "max_tables", DefaultMaxTables),
	}
	if cluster := fields["cluster"]; !isAbsent(cluster) {
		r.AutoCluster = true
		if cluster.Value != "auto" {
			d.failf(cluster, "cluster can only be auto; to choose the predicates yourself, "+
				"give each object attribute a predicate")
		}
	}
	for _, item := range d.list(fields["objects"], "objects") {
		object := d.keywordOrIRI(item, "an entry of objects", ObjectIRI, ObjectBlank, ObjectLiteral)
		r.Objects = append(r.Objects, object)
	}
	for _, item := range d.list(fields["attributes"], "attributes") {
		r.Attributes = append(r.Attributes, d.attribute(item))
	}
	for _, item := range d.list(fields["indexes"], "indexes") {
		var index []string
		for _, name := range d.list(item, "an index") {
			index = append(index, d.text(name, "an attribute's name"))
		}
		r.Indexes = append(r.Indexes, index)
	}
	r.fillClusterDefaults()
	return r
}

func (d *decoder) attribute(node *yaml.Node) Attribute {
	fields := d.fields(node, "an attribute", "name", "position", "type", "predicate")
	a := Attribute{Name: d.text(fields["name"], "name"), Type: TypeTerm}
	position := slices.Index([]string{"sub", "pre", "obj"}, d.text(fields["position"], "position"))
	if position < 0 {
		if fields != nil {
			d.failf(cmp.Or(fields["position"], node), "an attribute's position must be sub, pre or obj")
		}
		position = int(Obj)
	}
	a.Position = Position(position)
	if !isAbsent(fields["type"]) {
		a.Type = cmp.Or(d.keywordOrIRI(fields["type"], "type", TypeTerm, TypeAuto), TypeTerm)
	}
	if !isAbsent(fields["predicate"]) {
		a.Predicate = d.keywordOrIRI(fields["predicate"], "predicate")
	}
	return a
}

func (r *Relation) fillClusterDefaults() {
	implied := r.impliedPatterns()
	if len(r.Patterns) == 0 || slices.EqualFunc(r.Patterns, implied, Pattern.equivalent) {
		r.Patterns = implied
	}
	if !r.AutoCluster {
		return
	}
	if _, ok := r.AttributeAt(Sub); !ok {
		r.Attributes = append(r.Attributes, Attribute{Name: "s", Position: Sub, Type: TypeTerm})
	}
	if _, ok := r.AttributeAt(Obj); !ok {
		r.Attributes = append(r.Attributes, Attribute{Name: "o", Position: Obj, Type: TypeAuto})
	}
}
