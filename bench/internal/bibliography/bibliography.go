// Package bibliography makes data in the vocabulary and proportions of DBLP's dump: half of all triples have a blank
// subject, years are xsd:gYear, and most subjects have two types. The values are made up.
package bibliography

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/relrdf/relrdf/bench/internal/workload"
	"github.com/relrdf/relrdf/rdf"
)

// Vocabulary is the namespace of the classes and properties.
const Vocabulary = "https://dblp.org/rdf/schema#"

const (
	isA      = "<" + rdf.RDFType + ">"
	label    = "<" + rdf.RDFSNamespace + "label>"
	subclass = "<" + rdf.RDFSNamespace + "subClassOf>"

	bibtex   = "http://purl.org/net/nknouf/ns/bibtex#"
	datacite = "http://purl.org/spar/datacite/"
)

var kinds = []string{"Article", "Inproceedings", "Informal", "Book", "Incollection", "Editorship", "Reference", "Data"}

// Paper has some of what the data says about a paper. Its Stream and Creators are IRIs.
type Paper struct {
	IRI, Title, Pages, Stream string
	Creators                  []string
}

// Write writes a bibliography as N-Triples, and returns its papers. There are about 55 triples for each, and always the
// same bytes for the same count.
func Write(w io.Writer, count int) ([]Paper, error) {
	g := &generator{out: bufio.NewWriterSize(w, 64<<10), random: workload.NewTwister(7), streams: count/40 + 60}
	for _, consonant := range "bcdfgklmnprstvz" {
		for _, vowel := range "aeiou" {
			for _, end := range []string{"", "", "m", "n"} {
				g.syllables = append(g.syllables, string(consonant)+string(vowel)+end)
			}
		}
	}
	g.syllables = append(g.syllables, "ö", "é", "ł")
	for range count/2 + 1 {
		g.names = append(g.names, capitalize(g.words(1))+" "+capitalize(g.words(1)))
	}
	g.ontology()
	for n := range g.streams {
		g.stream(n)
	}
	for n, name := range g.names {
		g.describe(iri(person(n)), isA, term("Creator"), isA, term("Person"), label, text(name))
	}
	papers := make([]Paper, count)
	for n := range papers {
		papers[n] = g.paper(n)
	}
	return papers, g.out.Flush()
}

// generator's output depends on the order of its random draws.
type generator struct {
	out              *bufio.Writer
	random           *workload.Twister
	syllables, names []string
	streams          int
}

func iri(address string) string { return "<" + address + ">" }
func term(name string) string   { return iri(Vocabulary + name) }
func text(value any) string     { return fmt.Sprintf(`"%v"`, value) }
func integer(n int) string      { return text(n) + "^^" + iri(rdf.XSDInteger) }
func person(n int) string       { return fmt.Sprint("https://dblp.org/pid/", n) }
func record(n int) string       { return fmt.Sprint("https://dblp.org/rec/", n) }

func stream(n int) string {
	if n == 0 {
		return "https://dblp.org/streams/conf/damp"
	}
	return fmt.Sprint("https://dblp.org/streams/conf/", n)
}

func capitalize(words string) string {
	first, size := utf8.DecodeRuneInString(words)
	return string(unicode.ToUpper(first)) + words[size:]
}

// describe writes a triple for each pair of a predicate and an object.
func (g *generator) describe(subject string, pairs ...string) {
	for pair := range slices.Chunk(pairs, 2) {
		_, _ = g.out.WriteString(subject + " " + pair[0] + " " + pair[1] + " .\n") // Flush reports an error
	}
}

// below favours small numbers if skew is above 1.
func (g *generator) below(count int, skew float64) int {
	return int(float64(count) * math.Pow(g.random.Float(), skew))
}

// draw returns the different results of some draws, in order.
func draw(times int, one func() int) []int {
	drawn := make([]int, times)
	for i := range drawn {
		drawn[i] = one()
	}
	slices.Sort(drawn)
	return slices.Compact(drawn)
}

func (g *generator) words(count int) string {
	words := make([]string, count)
	for i := range words {
		for range 2 + g.below(3, 1) {
			words[i] += g.syllables[g.below(len(g.syllables), 1)]
		}
	}
	return strings.Join(words, " ")
}

func (g *generator) ontology() {
	rdfs := func(name string) string { return iri(rdf.RDFSNamespace + name) }
	for _, kind := range kinds {
		g.describe(term(kind), subclass, term("Publication"), rdfs("comment"), text(g.words(6))+"@en",
			"<http://www.w3.org/2002/07/owl#equivalentClass>", iri(bibtex+kind))
	}
	g.describe(term("Publication"), subclass, term("Entity"), subclass, "<http://schema.org/CreativeWork>",
		subclass, "<http://purl.org/dc/terms/BibliographicResource>")
	g.describe(term("AuthorSignature"), subclass, term("Signature"))
	g.describe(term("authoredBy"), rdfs("subPropertyOf"), term("createdBy"))
	g.describe(term("createdBy"), rdfs("domain"), term("Publication"), rdfs("range"), term("Creator"))
}

func (g *generator) stream(n int) {
	me := iri(stream(n))
	g.describe(me, isA, term("Stream"), isA, term("Conference"), label, text(capitalize(g.words(4))))
	if n%10 == 0 {
		g.describe(me, term("formerStreamTitle"), text(g.words(4)))
	}
	if n%3 != 0 {
		return
	}
	// Related streams form small groups, with cycles.
	for _, other := range draw(2, func() int { return min(g.streams-1, n/60*60+g.below(20, 1)*3) }) {
		if other == n {
			continue
		}
		g.describe(me, term("relatedStream"), iri(stream(other)))
		if g.random.Float() < 0.3 {
			g.describe(me, term("subStream"), iri(stream(other)))
		}
	}
}

func (g *generator) paper(n int) Paper {
	me, kind, year := iri(record(n)), kinds[g.below(len(kinds), 4)], 2025-g.below(60, 3)
	authors := draw(1+g.below(9, 2), func() int { return g.below(len(g.names), 2) })
	title := capitalize(g.words(4 + g.below(6, 1)))
	paper := Paper{IRI: record(n), Title: title + ".", Stream: stream(g.below(g.streams, 2))}
	paper.Pages = fmt.Sprintf("%d-%d", g.below(400, 1), 400+g.below(30, 1))
	g.describe(me, isA, term("Publication"), isA, term(kind),
		label, text(fmt.Sprintf("%s et al.: %s (%d)", g.names[authors[0]], title, year)),
		term("title"), text(paper.Title),
		term("bibtexType"), iri(bibtex+kind),
		term("numberOfCreators"), integer(len(authors)),
		term("yearOfPublication"), text(year)+"^^"+iri(rdf.XSDNamespace+"gYear"),
		term("publishedInStream"), iri(paper.Stream),
		term("pagination"), text(paper.Pages),
		term("doi"), iri(fmt.Sprint("https://doi.org/10.5555/", n)))
	if kind == "Article" || g.random.Float() < 0.001 {
		g.describe(me, term("publishedInJournalVolume"), text(1+g.below(90, 1)))
	}
	if kind != "Article" {
		g.describe(me, term("publishedAsPartOf"), iri(record(n/50*50)))
	}
	role := term("authoredBy")
	if kind == "Editorship" {
		role = term("editedBy")
	}
	for i, author := range authors {
		paper.Creators = append(paper.Creators, person(author))
		creator, signature := iri(person(author)), fmt.Sprintf("_:s%dx%d", n, i+1)
		g.describe(me, term("createdBy"), creator, role, creator, term("hasSignature"), signature)
		g.describe(signature, isA, term("Signature"), isA, term("AuthorSignature"),
			term("signatureDblpName"), text(g.names[author]), term("signatureCreator"), creator,
			term("signatureOrdinal"), integer(i+1), term("signaturePublication"), me)
	}
	for i, scheme := range []string{"doi", "dblp-record"} {
		identifier := fmt.Sprintf("_:i%dx%d", n, i)
		g.describe(me, iri(datacite+"hasIdentifier"), identifier)
		g.describe(identifier, isA, iri(datacite+"ResourceIdentifier"),
			iri(datacite+"usesIdentifierScheme"), iri(datacite+scheme),
			"<http://purl.org/spar/literal/hasLiteralValue>", text(fmt.Sprint(scheme, "/", n)))
	}
	return paper
}
