// Package rules rewrites a plan into one that gives the same answers with less work.
//
// Each [Rule] is a function from plan to plan. Most remove reads that cannot contribute a solution, or merge
// reads of the same row. The rules run once each, in the order of [Logical] and then [Costed]. The file
// docs/architecture.md says what each one does, and CONTRIBUTING.md how to add one.
package rules

import (
	"github.com/relrdf/relrdf/querymap/internal/cost"
	"github.com/relrdf/relrdf/querymap/internal/plan"
	"github.com/relrdf/relrdf/sparql"
)

// Rule is one rewrite. Apply returns its argument if it changes nothing.
type Rule struct {
	Name  string
	Apply func(plan.Node) plan.Node
}

// Logical lists the rules that need no estimates, in the order in which they run.
func Logical() []Rule {
	return []Rule{
		{"filter-early", everywhere(filterEarly)},
		{"drop-unused", dropUnused},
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

// Database is what the rules may ask about the database that is to run a plan.
type Database struct {
	*cost.Model
	// EquatesColumns reports whether the SQL for one of the conditions on a join of left and right equates two
	// columns, by which the database can search or hash.
	EquatesColumns func(left, right plan.Node, conds []sparql.Expr) bool
	// Lateral is as in sqlprint.Dialect, and Sharded is set if the tables are spread over a cluster.
	Lateral, Sharded bool
}

// Costed lists the rules that need estimates. They run after those of Logical, once the ids of the plan's remaining
// constants have been fetched.
func Costed(database Database) []Rule {
	return []Rule{
		{"join-by-key", func(n plan.Node) plan.Node { return joinByKey(n, database) }},
		{"stop-early", func(n plan.Node) plan.Node { return database.stopEarly(n, demand{}) }},
	}
}
