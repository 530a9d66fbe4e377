package querymap

import "github.com/relrdf/relrdf/sparql"

// minimize returns the pattern to plan for a query, and says what went from it and why.
func (p *planner) minimize(query *sparql.Query) (sparql.Pattern, []string) {
	return query.Pattern, nil
}
