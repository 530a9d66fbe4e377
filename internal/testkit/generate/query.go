package generate

import (
	"fmt"
	"strings"
)

func (g *generator) query() string {
	depth, from := pick(g, []int{1, 1, 1, 2, 2, 2, 2, 3}), g.dataset("FROM")
	return g.choose([]option{
		{86, func() string {
			text, _ := g.selection(nil, depth, from, true)
			return text
		}},
		{4, func() string {
			where, _ := g.group(nil, depth)
			return "ASK " + from + where
		}},
		{6, func() string {
			where, vars := g.group(nil, depth)
			head := "CONSTRUCT { " + g.triplesTemplate(vars, true) + " } "
			return head + from + "WHERE " + where + g.maybe(20, g.orderAndSlice(vars, vars, 100))
		}},
		{1, func() string { return "CONSTRUCT " + from + "WHERE { " + g.plainTriples() + " }" }},
		{3, func() string {
			if g.chance(25) {
				return "DESCRIBE " + g.constant(resource) + " " + from
			}
			where, vars := g.group(nil, depth)
			resources := g.reuse(resource, vars).name + g.maybe(25, " "+g.constant(resource))
			return "DESCRIBE " + resources + " " + from + "WHERE " + where
		}},
	})
}

// plainTriples writes triple patterns without blank nodes.
func (g *generator) plainTriples() string {
	w := &groupWriter{generator: g}
	for {
		if text := g.several(1, 2, " ", w.triple); !strings.Contains(text, "[]") {
			return text
		}
	}
}

// selection writes a SELECT, and returns the variables that it projects.
func (g *generator) selection(around variables, depth int, from string, top bool) (string, variables) {
	where, inScope := g.group(around, depth)
	head := "SELECT " + g.maybe(22, "DISTINCT ")
	if g.chance(27) {
		columns, projected, tail := g.aggregation(inScope)
		return head + columns + " " + from + "WHERE " + where + tail, projected
	}
	columns, projected := "*", inScope
	if len(inScope) > 0 && g.chance(60) {
		projected = sample(g, inScope, g.between(1, 4))
		if g.chance(5) {
			projected = projected.with(g.reuse(anything, around))
		}
		columns = projected.String()
		for g.chance(35) {
			v := g.fresh(g.kindAmong(inScope))
			columns += " (" + g.expression(v.kind, inScope.with(projected...), g.between(1, 2)) + " AS " + v.name + ")"
			projected = projected.with(v)
		}
	}
	tail := ""
	if top && g.chance(35) {
		tail = g.orderAndSlice(inScope.with(projected...), projected, 45)
	} else if !top && g.chance(35) {
		tail = g.orderAndSlice(inScope.with(projected...), projected, 90)
	}
	if top && tail == "" && head == "SELECT " && g.chance(3) {
		head += "REDUCED "
	}
	if len(inScope) > 0 && g.chance(3) {
		tail += " " + g.table(sample(g, inScope, 1))
	}
	return head + columns + " " + from + "WHERE " + where + tail, projected
}

// orderAndSlice writes ORDER BY, and with the given chance LIMIT or OFFSET.
// These mostly come with every projected variable as a key, to leave few ties.
func (g *generator) orderAndSlice(vars, projected variables, slicePercent int) string {
	direction := func(key string) string {
		return fmt.Sprintf(g.oneOf(" %s", " %s", " ASC(%s)", " DESC(%s)", " DESC(%s)"), key)
	}
	text := " ORDER BY" + g.several(1, 2, "", func() string {
		if g.chance(25) {
			return direction("(" + g.expression(anything, vars, 1) + ")")
		}
		return direction(g.reuse(anything, vars).name)
	})
	if !g.chance(slicePercent) {
		return text
	}
	if g.chance(80) {
		for _, v := range projected {
			text += direction(v.name)
		}
	}
	if g.chance(4) {
		text = ""
	}
	limit := g.maybe(88, " LIMIT "+g.oneOf("0", "1", "1", "2", "2", "3", "3", "5", "8", "1000"))
	return text + limit + g.maybe(30, " OFFSET "+g.oneOf("0", "1", "1", "2", "4"))
}

// aggregation writes the columns and the closing clauses of a grouped SELECT.
func (g *generator) aggregation(inScope variables) (columns string, projected variables, tail string) {
	keys := variables(sample(g, inScope, pick(g, []int{0, 0, 1, 1, 1, 2})))
	groupBy := keys.String()
	if g.chance(18) {
		key := g.fresh(g.kindAmong(inScope))
		value := g.expression(key.kind, inScope, 1)
		if g.chance(80) {
			value += " AS " + key.name
			keys = keys.with(key)
		}
		groupBy += " (" + value + ")"
	}
	if groupBy != "" {
		tail = " GROUP BY " + groupBy
	}
	if projected = keys; len(keys) > 0 && g.chance(15) {
		projected = keys[1:]
	}
	columns = projected.String()
	for range g.between(1-min(len(projected), 1)*g.IntN(2), 3) {
		value, k := g.aggregate(inScope, keys)
		v := g.fresh(k)
		columns += " (" + value + " AS " + v.name + ")"
		projected = projected.with(v)
	}
	if g.chance(20) {
		value, k := g.aggregate(inScope, keys)
		tail += " HAVING(" + value + " " + pick(g, fixedHoles['c']) + " " + g.oneOf("1", "2", g.constant(k)) + ")"
	}
	if g.chance(30) {
		order := g.orderAndSlice(projected, projected, 45)
		if g.chance(25) {
			value, _ := g.aggregate(inScope, keys)
			order = strings.Replace(order, "ORDER BY", "ORDER BY DESC("+value+")", 1)
		}
		tail += order
	}
	return columns, projected, tail
}

// aggregate uses SAMPLE and GROUP_CONCAT only where neither the choice nor the
// order can show.
func (g *generator) aggregate(vars, keys variables) (string, kind) {
	distinct := g.maybe(25, "DISTINCT ")
	argument := func(want kind) string {
		if !vars.has(want) && want == number && g.chance(60) {
			return "STRLEN(STR(" + g.leaf(anything, vars) + "))"
		}
		return g.expression(want, vars, pick(g, []int{0, 0, 1}))
	}
	separator := g.oneOf("", "", `; SEPARATOR=""`, `; SEPARATOR="', "`)
	switch n, k := g.IntN(100), g.kindAmong(vars); {
	case n < 14:
		return "COUNT(" + distinct + "*)", whole
	case n < 28:
		return "COUNT(" + distinct + argument(anything) + ")", whole
	case n < 54:
		return g.oneOf("SUM(", "AVG(") + distinct + argument(number) + ")", number
	case n < 78:
		return g.oneOf("MIN(", "MAX(") + distinct + argument(k) + ")", k
	case n < 84:
		left := g.oneOf("SUM(", "MAX(", "COUNT(") + argument(number) + ")"
		return "(" + left + " " + g.oneOf("+", "-", "*", "/") + " COUNT(*))", number
	case n < 90:
		return "STRLEN(GROUP_CONCAT(" + distinct + argument(k) + separator + "))", whole
	case n < 94:
		return "COALESCE(isLiteral(isIRI(SAMPLE(" + argument(k) + "))), false)", truth // whether there is a sample
	case n < 97:
		return "GROUP_CONCAT(" + distinct + g.leaf(anything, keys) + separator + ")", text
	default:
		return "SAMPLE(" + g.leaf(anything, keys) + ")", anything
	}
}
