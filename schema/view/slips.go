package view

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/relrdf/relrdf/dialect/foreign"
)

// This file detects entries of a YAML mapping that would publish data which their author may have meant to hide.

var (
	hidingWords = regexp.MustCompile(`^(h+i+d+[dens]*(true)?|hiding|invisible|private|secret|confidential|sensitive|` +
		`ignored?|skip(ped)?|omit(ted)?|excluded?|drop|remove|delete|disabled?|suppress(ed)?|redact(ed)?|mask(ed)?|` +
		`conceal(ed)?|deny|unmapped|unpublished|none|nothing|nil|null|false|no|not|never|off|)$`)
	punctuation = regexp.MustCompile(`[^\pL\pN]`)
	uuidType    = regexp.MustCompile(`(?i)^(uuid|uniqueidentifier)$`)
)

// doubtf reports an unclear part of a mapping. In a new view that is an error. An existing view must still open, so
// there it is only recorded.
func (o *overrides) doubtf(node *yaml.Node, format string, args ...any) {
	if !o.stored {
		o.failf(node, format, args...)
		return
	}
	place := fmt.Sprintf("%s:%d:%d: ", o.name, node.Line, node.Column)
	o.doubts = append(o.doubts, place+fmt.Sprintf(format, args...))
}

func isText(node *yaml.Node) bool { return node != nil && node.Tag == "!!str" }

func saysHidden(node *yaml.Node) bool { return isText(node) && node.Value == "hidden" }

// mayMeanHidden reports whether a value in the place of a property's name was more likely meant to hide the column.
func mayMeanHidden(node *yaml.Node) bool {
	switch {
	case node == nil, node.Tag == "!!bool":
		return true
	case !isText(node):
		return node.Kind == yaml.MappingNode && len(node.Content) == 0
	case strings.HasPrefix(node.Value, "hidden#"): // In YAML a comment needs a space before it.
		return true
	}
	return !strings.ContainsAny(node.Value, ":<#") &&
		hidingWords.MatchString(punctuation.ReplaceAllString(strings.ToLower(node.Value), ""))
}

// unclear reports an entry that neither hides nor names anything. Its table or column is then treated as hidden.
func (o *overrides) unclear(key *yaml.Node, toShow string) (hidden bool) {
	o.doubtf(key, `it is unclear whether %q is to be shown; write "hidden" to hide it, or %s`, key.Value, toShow)
	return true
}

// hasEmpty reports whether one of the keys is present without a value. The caller then treats the entry as hidden.
func (o *overrides) hasEmpty(node *yaml.Node, keys ...string) bool {
	for _, e := range o.entriesOf(node, "the settings") {
		if e.value == nil && slices.Contains(keys, e.key.Value) {
			o.doubtf(e.key, "%s needs a value", e.key.Value)
			return true
		}
	}
	return false
}

// keepsSecret reports whether the IRIs that the Direct Mapping builds from a key must be left out, because they
// would reveal a column that the mapping hides.
func (d *directMapper) keepsSecret(t *directTable, key []string, problem string) bool {
	for _, o := range t.override.columns {
		column := t.table.Column(o.name.Value)
		if !o.hidden || column == nil || !slices.Contains(key, column.Name) {
			continue
		}
		// That is the usual way to drop the literal of a row's number, which says nothing.
		if o.flagged && (column.Kind == foreign.Integer || uuidType.MatchString(column.Declared)) {
			continue
		}
		// A stored view with "hidden: true" has always had these IRIs, and others may rest on them.
		if d.doubtf(o.name, "the column %q is hidden, but %s", column.Name, problem); !o.flagged {
			return true
		}
	}
	return false
}
