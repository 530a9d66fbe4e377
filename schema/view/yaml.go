package view

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/yamlfile"
	"github.com/relrdf/relrdf/rdf"
)

// maxEntries bounds the work that a file can ask for through aliases.
const maxEntries = 1_000_000

// yamlReader reads nodes, and keeps the first fault. After one, what it returns is not used.
type yamlReader struct {
	name    string
	err     error
	entries int
}

// entry is a key of a YAML mapping, with its value.
type entry struct{ key, value *yaml.Node }

// root returns nil for an empty file.
func (r *yamlReader) root(text []byte) *yaml.Node {
	root, slip := yamlfile.Parse(r.name, text)
	if slip != nil {
		r.err = fault.Invalid(slip)
	}
	if root == nil {
		return nil
	}
	return present(root)
}

func (r *yamlReader) failf(node *yaml.Node, format string, args ...any) {
	if r.err == nil {
		cause := fmt.Sprintf(format, args...)
		r.err = fault.Invalid(&rdf.SyntaxError{Name: r.name, Line: node.Line, Column: node.Column, Cause: cause})
	}
}

// present follows an alias, and returns nil for a null.
func present(node *yaml.Node) *yaml.Node {
	node = cmp.Or(node.Alias, node)
	if node.Tag == "!!null" {
		return nil
	}
	return node
}

func (r *yamlReader) spend(node *yaml.Node) bool {
	if r.entries += len(node.Content); r.entries > maxEntries {
		r.failf(node, "the mapping has more than %d keys and values", maxEntries)
	}
	return r.err == nil
}

func (r *yamlReader) entriesOf(node *yaml.Node, what string) []entry {
	if node == nil || !r.spend(node) {
		return nil
	}
	if node.Kind != yaml.MappingNode {
		r.failf(node, "%s must have keys and values", what)
		return nil
	}
	var entries []entry
	seen := map[string]bool{}
	for pair := range slices.Chunk(node.Content, 2) {
		key := cmp.Or(pair[0].Alias, pair[0])
		if seen[r.text(key, "a key")] {
			r.failf(pair[0], "%q is given twice", key.Value)
		}
		seen[key.Value] = true
		entries = append(entries, entry{key, present(pair[1])})
	}
	return entries
}

func (r *yamlReader) fields(node *yaml.Node, what string, keys ...string) map[string]*yaml.Node {
	values := map[string]*yaml.Node{}
	for _, e := range r.entriesOf(node, what) {
		if !slices.Contains(keys, e.key.Value) {
			r.failf(e.key, "unknown key %q in %s%s", e.key.Value, what,
				cmp.Or(suggestion(e.key.Value, keys), "; the keys are "+strings.Join(keys, ", ")))
		}
		values[e.key.Value] = e.value
	}
	return values
}

// oneOrMore takes a single value for a list of one.
func (r *yamlReader) oneOrMore(node *yaml.Node) []*yaml.Node {
	if node.Kind != yaml.SequenceNode || !r.spend(node) {
		return []*yaml.Node{node}
	}
	items := make([]*yaml.Node, len(node.Content))
	for i, item := range node.Content {
		items[i] = cmp.Or(item.Alias, item)
	}
	return items
}

func (r *yamlReader) text(node *yaml.Node, what string) string {
	if node == nil {
		return ""
	}
	if node.Kind != yaml.ScalarNode {
		r.failf(node, "%s must be text; put it in quotes if it starts with a brace or a bracket", what)
	}
	return node.Value
}

func (r *yamlReader) flag(node *yaml.Node, what string) (value bool) {
	if node != nil && (node.Tag != "!!bool" || node.Decode(&value) != nil) {
		r.failf(node, "%s must be true or false", what)
	}
	return value
}
