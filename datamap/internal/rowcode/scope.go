package rowcode

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// AnyTriple is the pattern that matches every triple.
var AnyTriple = schema.Pattern{{Var: "s"}, {Var: "p"}, {Var: "o"}}

// GraphScope picks graphs. A positive scope is the id of one named graph.
type GraphScope int64

// These are the scopes that are not the id of a named graph.
const (
	DefaultGraph GraphScope = 0
	AllGraphs    GraphScope = -1
	NamedGraphs  GraphScope = -2
)

// Condition returns the SQL condition that a graph column is in the scope. For a named graph it repeats the condition
// of the partial index on named graphs, so that the database uses that index.
func (g GraphScope) Condition(column string) string {
	switch g {
	case AllGraphs:
		return "1 = 1"
	case NamedGraphs:
		return column + " <> 0"
	case DefaultGraph:
		return column + " = 0"
	default:
		return fmt.Sprintf("%s = %d AND %[1]s <> 0", column, g)
	}
}

// HasDefault reports whether the scope includes the default graph.
func (g GraphScope) HasDefault() bool { return g == DefaultGraph || g == AllGraphs }

// RowCondition returns the SQL condition that picks a source's quads in some graphs from its table, whose alias must be
// t. It reports false if there can be no such rows.
func RowCondition(d dialect.Dialect, src *source.Source, scope GraphScope) (condition string, possible bool) {
	if src.Graph.Kind == source.Constant {
		if !scope.HasDefault() {
			return "", false
		}
		scope = AllGraphs
	}
	condition = scope.Condition("t." + d.Quote(src.Graph.Column))
	for _, c := range src.Where {
		values := make([]string, len(c.Values))
		for i, value := range c.Values {
			values[i] = strconv.FormatInt(value, 10)
		}
		condition += " AND t." + d.Quote(c.Column) + " IN (" + strings.Join(values, ", ") + ")"
	}
	if src.Object.Nullable {
		condition += " AND t." + d.Quote(src.Object.Column) + " IS NOT NULL"
	}
	return condition, true
}
