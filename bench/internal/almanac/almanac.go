// Package almanac makes the benchmark's second workload, which is as irregular
// as the shop is regular: thousands of skewed predicates, subjects of every size,
// objects of mixed types, named graphs and a deep hierarchy.
package almanac

import (
	"bufio"
	"embed"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/bench/internal/workload"
	"github.com/relrdf/relrdf/rdf"
)

const (
	data  = "http://almanac.example/data/"
	vocab = "http://almanac.example/vocab#"

	predicates = 3000
	classes    = 300
	sources    = 200
	// A topic's parent is among the nearby topics before it, which makes the hierarchy deep.
	parentWindow = 60

	entitiesPerUnit  = 16
	entitiesPerTopic = 40
	mostProperties   = 400
	selectiveQueries = 6
)

//go:embed queries/*.rq
var queryFiles embed.FS

// Workload returns an almanac of about 280 quads for each unit of size, and its
// queries, the selective ones first.
func Workload(size int) workload.Workload {
	entities := size * entitiesPerUnit
	topics := topicsFor(entities)
	constants := func(variant int) []string {
		return []string{
			"d:Entity1234", "d:Entity" + strconv.Itoa(workload.Spread(variant, entities)),
			"d:Topic1234", "d:Topic" + strconv.Itoa(workload.Spread(variant, topics)),
			"v:p2000", "v:p" + strconv.Itoa(2000+workload.Spread(variant, 1000)),
			"?n > 500", "?n > " + strconv.Itoa(450+workload.Spread(variant, 101)),
		}
	}
	return workload.Workload{
		File: "almanac.nq", Write: func(w io.Writer) error { return write(w, entities) },
		Queries: workload.ReadQueries(queryFiles, selectiveQueries, constants),
	}
}

func topicsFor(entities int) int { return max(1, entities/entitiesPerTopic) }

type generator struct {
	out      *bufio.Writer
	random   *rand.Rand
	entities int
	subject  string
	// stated has what has been said of the subject, so that nothing is said twice.
	stated map[string]bool
}

// write writes N-Quads, always the same for the same number of entities.
func write(w io.Writer, entities int) error {
	g := &generator{
		out: bufio.NewWriterSize(w, 64<<10), random: rand.New(rand.NewPCG(1, 2)),
		entities: entities, stated: map[string]bool{},
	}
	for topic := range topicsFor(entities) {
		g.begin(node("Topic", topic))
		if topic > 0 {
			g.add(term("broader"), node("Topic", topic-1-g.random.IntN(min(topic, parentWindow))))
		}
	}
	for entity := range entities {
		g.begin(node("Entity", entity))
		g.entity()
	}
	return g.out.Flush()
}

func node(kind string, number int) string { return "<" + data + kind + strconv.Itoa(number) + ">" }

func term(name string) string { return "<" + vocab + name + ">" }

func (g *generator) begin(subject string) {
	g.subject = subject
	clear(g.stated)
	g.add("<"+rdf.RDFSNamespace+"label>", g.words(3))
}

// add writes a statement about the subject. It takes the predicate, the object and any graph.
func (g *generator) add(terms ...string) {
	rest := strings.Join(terms, " ")
	if !g.stated[rest] {
		g.stated[rest] = true
		_, _ = g.out.WriteString(g.subject + " " + rest + " .\n") // Flush reports an error
	}
}

// skewed returns a number below count, by Zipf's law.
func (g *generator) skewed(count int) int {
	return min(count, int(math.Pow(float64(count+1), g.random.Float64()))) - 1
}

func (g *generator) entity() {
	for range 1 + g.skewed(3) {
		g.add("<"+rdf.RDFType+">", term("Class"+strconv.Itoa(g.skewed(classes))))
	}
	g.add(term("topic"), node("Topic", g.random.IntN(topicsFor(g.entities))))
	// By Pareto's law, most entities have a few properties and some have hundreds.
	for range min(mostProperties, int(4/math.Pow(1-g.random.Float64(), 0.7))) {
		predicate := g.skewed(predicates)
		g.add(term("p"+strconv.Itoa(predicate)), g.object(predicate))
	}
	for range g.skewed(6) {
		graph := node("Source", g.skewed(sources))
		g.add(term("cites"), g.link(), graph)
		g.add(term("score"), g.integer(), graph)
	}
}

// object returns a term of its predicate's kind. One predicate in six has objects of all kinds.
func (g *generator) object(predicate int) string {
	const kinds = 5
	kind := predicate % (kinds + 1)
	if kind == kinds {
		kind = g.random.IntN(kinds)
	}
	switch kind {
	case 0:
		return g.link()
	case 1:
		return g.integer()
	case 2:
		return g.words(8)
	case 3:
		return g.words(4) + "@" + [...]string{"en", "de", "fr"}[g.skewed(3)]
	}
	year, month, day := 1900+g.random.IntN(125), 1+g.random.IntN(12), 1+g.random.IntN(28)
	return fmt.Sprintf(`"%d-%02d-%02d"^^<%s>`, year, month, day, rdf.XSDDate)
}

// link leads to a popular entity or to any.
func (g *generator) link() string {
	if g.random.IntN(4) == 0 {
		return node("Entity", g.skewed(g.entities))
	}
	return node("Entity", g.random.IntN(g.entities))
}

func (g *generator) integer() string {
	return `"` + strconv.Itoa(g.random.IntN(1000)) + `"^^<` + rdf.XSDInteger + ">"
}

func (g *generator) words(most int) string {
	const vocabulary, shortest = 50_000, 36 * 36 * 36
	words := make([]string, 1+g.random.IntN(most))
	for i := range words {
		words[i] = strconv.FormatInt(int64(shortest+31*g.skewed(vocabulary)), 36)
	}
	return `"` + strings.Join(words, " ") + `"`
}
