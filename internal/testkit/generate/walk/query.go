package walk

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// Query is a generated query. All correct engines give it the same answer.
type Query struct {
	Text string
	// Ordered is set if that includes the order of the rows.
	Ordered bool
	// Graphs, unless nil, lists the only graphs that the asker may see; "" is the default graph.
	Graphs []string
}

// variable is a variable in scope. Its witness is the term that it takes in one solution, and guides the walk.
type variable struct {
	name    string
	witness rdf.Term
	// summable is set if it is never a floating-point number, and unbound if it may be.
	summable, unbound bool
}

type walker struct {
	*rand.Rand
	*Data
	// graph is the one being walked.
	graph rdf.Term
	// vars are in scope, and names counts all that were made.
	vars  []variable
	names int
	// rows estimates the solutions so far.
	rows int
}

func (w *walker) chance(percent int) bool { return w.IntN(100) < percent }

func pick[T any](w *walker, items []T) T { return items[w.IntN(len(items))] }

func (w *walker) oneOf(texts ...string) string { return pick(w, texts) }

// Queries returns the queries of a seed.
func (d *Data) Queries(seed uint64, count int) []Query {
	random := rand.New(rand.NewPCG(seed, 0))
	queries := make([]Query, count)
	for i := range queries {
		queries[i] = (&walker{Rand: random, Data: d, rows: 1}).query()
	}
	return queries
}

func (w *walker) query() (q Query) {
	var dataset, where string
	switch named := len(w.named) > 0; {
	case named && w.chance(20):
		w.graph = pick(w, w.named)
		dataset = fmt.Sprint("FROM ", w.graph, " FROM ", pick(w, w.named), " FROM NAMED ", pick(w, w.named))
		where = w.group()
	case named && w.chance(25):
		w.graph = pick(w, w.named)
		if w.chance(30) {
			dataset = fmt.Sprint("FROM NAMED ", w.graph, " FROM NAMED ", pick(w, w.named))
		}
		where = w.group()
		where = "GRAPH " + w.node(w.graph, 40) + " { " + where + " }"
	default:
		where = w.group()
	}
	if len(w.named) > 0 && w.chance(20) {
		q.Graphs = []string{w.graph.Value, pick(w, w.graphs).Value, pick(w, w.graphs).Value}[w.IntN(4)/3:]
	}
	q.Text, q.Ordered = w.form(dataset, where)
	return q
}

func (w *walker) form(dataset, where string) (text string, ordered bool) {
	body := func() string { return " " + dataset + " WHERE { " + where + " }" }
	if len(w.vars) == 0 {
		return "ASK" + body(), false
	}
	a, b := pick(w, w.vars), pick(w, w.vars)
	switch n := w.IntN(100); {
	case n < 3:
		return "ASK" + body(), false
	case n < 8 && w.rows < 50:
		return "DESCRIBE " + a.name + body(), false
	case n < 10 && a.witness.Kind == rdf.IRI:
		return "DESCRIBE " + w.constant(a.witness) + " " + dataset, false
	case n < 14:
		return "CONSTRUCT { " + a.name + " <http://e/p> " + b.name + " }" + body(), false
	case n < 30:
		return "SELECT DISTINCT " + strings.Join(w.someNames(), " ") + body(), false
	case n < 48:
		where += w.withoutBlanks(b.name)
		aggregates := []string{"COUNT(*)", "COUNT(DISTINCT *)", "COUNT(%s)", "COUNT(DISTINCT %s)", "MIN(%s)", "MAX(%s)"}
		if b.summable && isNumber(b.witness) {
			aggregates = append(aggregates, "SUM(%s)", "SUM(%s)", "AVG(%s)", "SUM(DISTINCT %s)")
		}
		columns := "(" + pick(w, aggregates) + " AS ?x) (" + pick(w, aggregates) + " AS ?y)"
		columns = strings.ReplaceAll(columns, "%s", b.name)
		if w.chance(30) {
			return "SELECT " + columns + body(), false
		}
		having := w.oneOf("", "", "", " HAVING (COUNT(*) > 1)")
		return "SELECT " + a.name + " " + columns + body() + " GROUP BY " + a.name + having, false
	case n < 66:
		names := w.someNames()
		var keys []string
		for _, name := range names {
			where += w.withoutBlanks(name)
			keys = append(keys, w.oneOf("ASC(", "DESC(")+name+")")
		}
		return "SELECT " + w.oneOf("", "", "DISTINCT ") + strings.Join(names, " ") + body() +
			" ORDER BY " + strings.Join(keys, " ") + w.oneOf("", " LIMIT 5", " LIMIT 3 OFFSET 1"), true
	case n < 78:
		return "SELECT " + strings.Join(w.someNames(), " ") + body(), false
	}
	return "SELECT *" + body(), false
}

// withoutBlanks is for a variable that is put in order, since labels have none.
func (w *walker) withoutBlanks(name string) string {
	if !w.hasBlanks {
		return ""
	}
	return " FILTER(!BOUND(" + name + ") || !isBlank(" + name + "))"
}

func (w *walker) someNames() (names []string) {
	for range 1 + w.IntN(3) {
		if name := pick(w, w.vars).name; !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names
}
