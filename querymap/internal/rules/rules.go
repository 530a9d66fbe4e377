// Package rules rewrites a plan into one that gives the same answers with less work.
//
// Each [Rule] is a function from plan to plan. Most remove reads that cannot contribute a solution, or merge
// reads of the same row. The rules run once each, in the order of [All]. The file docs/architecture.md says
// what each one does, and CONTRIBUTING.md how to add one.
package rules

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/querymap/internal/plan"
)

// Rule is one rewrite. Apply returns its argument if it changes nothing.
type Rule struct {
	Name  string
	Apply func(plan.Node) plan.Node
}

// All lists the rules in the order in which they run.
func All() []Rule {
	return []Rule{
		{"drop-unused", DropUnused},
		{"gather-equalities", everywhere(gatherEqualities)},
		{"bind-filter-constants", everywhere(bindFilterConstants)},
		{"prune-sources", pruneSources},
		{"drop-distinct", everywhere(dropDistinct)},
		{"split-by-template", everywhere(splitByTemplate)},
		{"group-columns", groupColumns},
		{"merge-reads", everywhere(mergeReads)},
		{"optional-column", everywhere(optionalColumn)},
		{"drop-implied-join", everywhere(dropImpliedJoin)},
		{"optional-link", optionalLink},
		{"sort-after-distinct", everywhere(sortAfterDistinct)},
		{"count-from-statistics", everywhere(countFromStatistics)},
		{"distinct-by-source", everywhere(distinctBySource)},
		{"push-limit", everywhere(pushLimit)},
	}
}

func everywhere(rewrite func(plan.Node) plan.Node) func(plan.Node) plan.Node {
	return func(n plan.Node) plan.Node { return plan.Rewrite(n, rewrite) }
}

// Apply runs every rule except those named in off. It returns the new plan and the names of the rules that
// changed it. If the context is cancelled, it skips the remaining rules.
func Apply(ctx context.Context, n plan.Node, off ...string) (plan.Node, []string) {
	var fired []string
	for _, rule := range All() {
		if slices.Contains(off, rule.Name) || ctx.Err() != nil {
			continue
		}
		if rewritten := rule.Apply(n); rewritten != n {
			n, fired = rewritten, append(fired, rule.Name)
		}
	}
	return n, fired
}
