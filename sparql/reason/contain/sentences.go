package contain

import (
	"cmp"
	"strings"

	"github.com/relrdf/relrdf/sparql"
)

// Sentences returns one sentence for each removal, which says what was removed and why. It uses the prefixes
// and variable names of query, which must be the query that was minimised.
func (m Minimized) Sentences(query *sparql.Query) []string {
	if len(m.Removals) == 0 {
		return nil
	}
	parts := make([]sparql.Pattern, 0, 2*len(m.Removals))
	for _, removal := range m.Removals {
		parts = append(parts, removal.Removed, cmp.Or(removal.By, removal.Removed))
	}
	texts := sparql.FormatParts(query, parts)
	bare := func(text string) string { return strings.TrimSuffix(strings.TrimPrefix(text, "{ "), " . }") }
	sentences := make([]string, len(m.Removals))
	for i, removal := range m.Removals {
		removed, by := texts[2*i], texts[2*i+1]
		if removal.By == nil {
			sentences[i] = "removed the branch " + removed + ": the other branches have its solutions"
			continue
		}
		rules := make([]string, len(removal.Rules))
		for j, rule := range removal.Rules {
			rules[j] = string(rule)
		}
		why := strings.Join(rules, ", ")
		sentences[i] = "removed " + bare(removed) + ": it follows from " + bare(by) + " (" + why + ")"
	}
	return sentences
}
