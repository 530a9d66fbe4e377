// Package shop makes the benchmark's data and holds its queries. The data is modelled on that of the Berlin SPARQL
// Benchmark, in a vocabulary of its own.
package shop

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/bench/internal/workload"
	"github.com/relrdf/relrdf/rdf"
)

const (
	data  = "http://shop.example/data/"
	vocab = "http://shop.example/vocab#"

	isA      = "<" + rdf.RDFType + ">"
	label    = "<" + rdf.RDFSNamespace + "label>"
	comment  = "<" + rdf.RDFSNamespace + "comment>"
	subclass = "<" + rdf.RDFSNamespace + "subClassOf>"

	fanOut            = 4 // children of each inner product type
	innerTypes        = 1 + fanOut + fanOut*fanOut
	leafTypes         = fanOut * fanOut * fanOut
	features          = 1000
	offersPerProduct  = 20
	reviewsPerProduct = 10
	dictionarySize    = 20_000
)

var (
	countries = []string{"US", "GB", "DE", "JP", "FR", "CN", "ES", "AT", "KR", "BR"}
	languages = []string{"en", "de", "ja", "fr", "es", "zh"}
	epoch     = time.Date(2024, 1, 1, 0, 0, 0, 0, time.UTC)
)

// Write writes a shop as N-Triples: about 280 triples for each product, none
// twice, and always the same bytes for the same number of products.
func Write(w io.Writer, products int) error {
	if products < 1 {
		return fmt.Errorf("a shop needs at least 1 product, not %d", products)
	}
	g := newGenerator(w, products)
	g.inventWords()
	g.each("ProductType", innerTypes+leafTypes, g.productType)
	g.each("Feature", features, func(int) { g.add(label, g.text(1, 3)) })
	g.each("Producer", g.producers, func(number int) { g.company("producer", number) })
	g.each("Vendor", g.vendors, func(number int) { g.company("vendor", number) })
	g.each("Product", products, g.product)
	g.each("Offer", products*offersPerProduct, g.offer)
	g.each("Person", g.reviewers, g.person)
	g.each("Review", products*reviewsPerProduct, g.review)
	return g.out.Flush()
}

// TriplesPerOffer is the size of an offer.
const TriplesPerOffer = 8

// WriteOffers writes further offers for the products of a shop. They are numbered
// from first, after those that the shop has.
func WriteOffers(w io.Writer, products, first, count int) error {
	g := newGenerator(w, products)
	for i := range count {
		number := products*offersPerProduct + first + i
		g.subject = node("Offer", number)
		g.add(isA, term("Offer"))
		g.offer(number)
	}
	return g.out.Flush()
}

func newGenerator(w io.Writer, products int) *generator {
	return &generator{
		out: bufio.NewWriterSize(w, 64<<10), random: workload.NewTwister(1), products: products,
		producers: max(1, products/50), vendors: max(1, products/100), reviewers: max(1, products/2),
	}
}

// generator's output depends on the order of its random draws.
type generator struct {
	out                                     *bufio.Writer
	random                                  *workload.Twister
	products, producers, vendors, reviewers int
	words                                   []string
	subject                                 string
}

func node(kind string, number int) string { return "<" + data + kind + strconv.Itoa(number) + ">" }

func term(name string) string { return "<" + vocab + name + ">" }

func typed(lexical, datatype string) string { return `"` + lexical + `"^^<` + datatype + ">" }

func (g *generator) each(kind string, count int, describe func(number int)) {
	for number := range count {
		g.subject = node(kind, number)
		g.add(isA, term(kind))
		describe(number)
	}
}

func (g *generator) add(predicate, object string) {
	_, _ = g.out.WriteString(g.subject + " " + predicate + " " + object + " .\n") // Flush reports an error
}

func (g *generator) below(count int) int { return int(g.random.Float() * float64(count)) }

// between includes both ends.
func (g *generator) between(low, high int) int { return low + g.below(high-low+1) }

// skewed is like below, but favours small numbers.
func (g *generator) skewed(count int) int {
	x := g.random.Float()
	return int(x * math.Sqrt(x) * float64(count))
}

func (g *generator) pick(choices []string) string { return choices[g.below(len(choices))] }

func (g *generator) join(choices []string, low, high int, separator string) string {
	parts := make([]string, g.between(low, high))
	for i := range parts {
		parts[i] = g.pick(choices)
	}
	return strings.Join(parts, separator)
}

func (g *generator) inventWords() {
	var syllables []string
	for _, consonant := range "bdfgklmnprstvz" {
		for _, vowel := range "aeiou" {
			syllables = append(syllables, string(consonant)+string(vowel))
		}
	}
	for range dictionarySize {
		g.words = append(g.words, g.join(syllables, 2, 4, ""))
	}
}

func (g *generator) text(low, high int) string { return `"` + g.join(g.words, low, high, " ") + `"` }

func (g *generator) moment(firstDay, lastDay int) string {
	when := epoch.Add(time.Duration(g.between(firstDay*24, lastDay*24)) * time.Hour)
	return typed(when.Format(time.RFC3339), rdf.XSDDateTime)
}

func (g *generator) integer(low, high int) string {
	return typed(strconv.Itoa(g.between(low, high)), rdf.XSDInteger)
}

func (g *generator) country() string { return "<" + data + "country/" + g.pick(countries) + ">" }

func (g *generator) productType(number int) {
	g.add(label, g.text(1, 3))
	if number > 0 {
		g.add(subclass, node("ProductType", (number-1)/fanOut))
	}
}

func (g *generator) company(host string, number int) {
	g.add(label, g.text(1, 3))
	g.add(comment, g.text(20, 50))
	g.add(term("homepage"), fmt.Sprintf("<http://%s%d.example/>", host, number))
	g.add(term("country"), g.country())
}

func (g *generator) product(int) {
	g.add(isA, node("ProductType", innerTypes+g.below(leafTypes)))
	g.add(label, g.text(1, 3))
	g.add(comment, g.text(30, 80))
	g.add(term("producer"), node("Producer", g.skewed(g.producers)))
	chosen := make([]int, g.between(10, 25))
	for i := range chosen {
		chosen[i] = g.skewed(features)
	}
	slices.Sort(chosen)
	for _, feature := range slices.Compact(chosen) {
		g.add(term("feature"), node("Feature", feature))
	}
	for i, chance := range [...]float64{1, 1, 1, 0.5, 0.25} {
		if g.random.Float() < chance {
			g.add(term("num"+strconv.Itoa(i+1)), g.integer(1, 2000))
		}
		if g.random.Float() < chance {
			g.add(term("text"+strconv.Itoa(i+1)), g.text(3, 15))
		}
	}
}

func (g *generator) offer(number int) {
	cents, vendor := g.between(500, 1_000_000), g.below(g.vendors)
	g.add(term("product"), node("Product", g.skewed(g.products)))
	g.add(term("vendor"), node("Vendor", vendor))
	g.add(term("price"), typed(fmt.Sprintf("%d.%02d", cents/100, cents%100), rdf.XSDDecimal))
	g.add(term("validFrom"), g.moment(0, 180))
	g.add(term("validTo"), g.moment(181, 360))
	g.add(term("deliveryDays"), g.integer(1, 21))
	g.add(term("page"), fmt.Sprintf("<http://vendor%d.example/offer/%d>", vendor, number))
}

func (g *generator) person(int) {
	g.add(term("name"), g.text(2, 2))
	g.add(term("country"), g.country())
}

func (g *generator) review(int) {
	g.add(term("reviewFor"), node("Product", g.skewed(g.products)))
	g.add(term("reviewer"), node("Person", g.skewed(g.reviewers)))
	g.add(term("reviewDate"), g.moment(0, 360))
	g.add(term("title"), g.text(4, 10))
	g.add(term("text"), g.text(20, 80)+"@"+g.pick(languages))
	for i := range 4 {
		if g.random.Float() < 0.7 {
			g.add(term("rating"+strconv.Itoa(i+1)), g.integer(1, 10))
		}
	}
}
