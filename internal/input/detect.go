package input

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/rdf"
)

const (
	turtleSpace = `^(?:\s|#[^\r\n]*[\r\n])*`
	xmlProlog   = `^(?:\s|<\?[^>]*>|<!--(?s:.*?)-->)*`
)

var (
	htmlStart = regexp.MustCompile(`(?i)` + xmlProlog + `<(?:!doctype\s+html\b|html[\s>]|` +
		`(?:head|body|title|h1|h2|br|p|pre|div|center|script)\s*/?>|meta\s+(?:http-equiv|charset|name)\b)`)
	// An IRI holds no space, so a declaration or an attribute is no Turtle.
	xmlStart   = regexp.MustCompile(`^(?:\s|<[?!][^\s>]*>)*<(?:[?!][^\s>]*\s|[^\s<>/]+\s+[^\s<>=]+\s*=\s*["'])`)
	xmlComment = regexp.MustCompile(`<!--(?s:.*?)-->`)
	xmlTag     = regexp.MustCompile(`<[^\s!?<>][^<>]*`)
	rdfRoot    = regexp.MustCompile(`^<(?:[^\s:]+:)?RDF\s|\srdf:about\s*=`)

	jsonStart = regexp.MustCompile(`^[\s\[]*\{\s*"`)
	emptyJSON = regexp.MustCompile(`^\s*\[\s*\]\s*$`)
	jsonLDKey = regexp.MustCompile(`"@(?:context|id|graph|type)"\s*:`)

	directiveStart = regexp.MustCompile(turtleSpace + `(?:@prefix|@base|(?i:prefix\s+[^\s:]*:|base)\s*<)`)
	sparqlKeyword  = regexp.MustCompile(
		`(?im)^\s*(?:select|construct|ask|describe|insert|delete|with|load|clear|drop|create|copy|move|add)[\s{*]`)
	tripleStart = regexp.MustCompile(turtleSpace + `(?:<[^\s<>]*:[^\s<>]*>|_:\S+)\s*(?:<[^\s<>]*:[^\s<>]*>|a\s)`)
	termStart   = regexp.MustCompile(turtleSpace + `(?:[<\[({]|_:|[\w-]*:\w)`)
)

// foreignStarts are the magic numbers of files that users mistake for RDF, and the message for each.
var foreignStarts = []struct{ magic, cause string }{
	{"version https://git-lfs.", "it is a Git LFS pointer, not the file itself; run git lfs pull"},
	{"7z\xBC\xAF\x27\x1C", "it is a 7z archive, which is not supported; unpack it first"},
	{"Rar!\x1A\x07", "it is a RAR archive, which is not supported; unpack it first"},
	{"\x04\x22\x4D\x18", "it is compressed with LZ4, which is not supported; decompress it first"},
	{"\x1F\x9D", "it is a .Z file, which is not supported; decompress it first"},
	{"$HDT", "it is an HDT file, which is not supported; convert it to N-Triples"},
}

var errHTML = errors.New("it is an HTML page; a download may have failed or led to a login")

// sample is the start of a file, as UTF-8 without a byte order mark.
type sample struct {
	text     string
	complete bool
}

func newSample(head []byte, complete bool) sample {
	decoded, _ := charset.Unicode(bytes.NewReader(head))
	var text strings.Builder
	_, _ = io.Copy(&text, decoded) // memory cannot fail
	return sample{strings.TrimPrefix(text.String(), charset.ByteOrderMark), complete}
}

// foreign returns an error if the file is of a known kind that is not RDF.
func (s sample) foreign() error {
	for _, start := range foreignStarts {
		if strings.HasPrefix(s.text, start.magic) {
			return errors.New(start.cause)
		}
	}
	if htmlStart.MatchString(s.text) && !s.try(rdf.TriG, anyBase).readsWell() { // <html> may be a relative IRI
		return errHTML
	}
	return nil
}

// format returns the sample's format, or "" if it cannot tell. The hint, which may be empty, is returned unless the
// content is clearly something else. The result certain says whether the content alone shows it to be RDF. With
// preferLines, bad lines are expected, so a line-based format is preferred.
func (s sample) format(hint rdf.Format, preferLines bool) (format rdf.Format, certain bool) {
	switch {
	case xmlStart.MatchString(s.text):
		return rdf.RDFXML, rdfRoot.MatchString(xmlTag.FindString(xmlComment.ReplaceAllString(s.text, "")))
	case emptyJSON.MatchString(s.text):
		return rdf.JSONLD, false
	case jsonStart.MatchString(s.text):
		if jsonLDKey.MatchString(s.text) {
			return rdf.JSONLD, true
		}
		return hint, false // other JSON, such as a server's complaint, would pass for an empty graph
	}
	if isLineBased(hint) || hint == rdf.Turtle || hint == rdf.TriG {
		if named := s.try(hint, anyBase); named.faults == 0 {
			return hint, named.quads > 0
		}
	}
	lines, turtle := s.try(rdf.NQuads, ""), s.try(rdf.TriG, anyBase)
	mostlyLines := lines.quads > lines.faults
	declares := directiveStart.MatchString(s.text) &&
		(turtle.faults == 0 || turtle.quads > 0 || !sparqlKeyword.MatchString(s.text))
	certain = declares || mostlyLines || turtle.readsWell() || tripleStart.MatchString(s.text)
	switch {
	case isLineBased(hint):
		// A dump with a few bad lines must not pass for Turtle, which would resolve relative IRIs.
		if declares && (turtle.faults == 0 || !mostlyLines) ||
			lines.faults > lines.quads && s.try(rdf.TriG, "").readsWell() {
			return rdf.TriG, certain
		}
		if lines.named > 0 && (lines.faults == 0 && !preferLines || 2*lines.named > lines.quads) {
			return rdf.NQuads, certain
		}
		return hint, certain
	case hint == rdf.Turtle || hint == rdf.TriG:
		if mostlyLines && lines.named > 0 && !declares {
			return rdf.NQuads, certain
		}
		if turtle.faults == 0 || turtle.named > 0 {
			return rdf.TriG, certain
		}
		return hint, certain
	case declares:
		return rdf.TriG, certain
	case preferLines && hint == "" && s.needsTurtle(lines):
		return rdf.TriG, certain
	case lines.readsWell(), mostlyLines && (preferLines || turtle.faults > 0):
		return rdf.NQuads, certain
	case preferLines && turtle.faults > 0 && lines.quads > 0:
		return rdf.NQuads, certain
	case certain:
		return rdf.TriG, certain
	case turtle.faults == 0 && preferLines && hint == "":
		return rdf.NQuads, certain // no statement in sight
	case turtle.faults == 0, termStart.MatchString(s.text):
		return cmp.Or(hint, rdf.TriG), certain
	}
	return hint, certain
}

// needsTurtle reports whether reading the sample line by line would lose statements, or
// take them out of their graph.
func (s sample) needsTurtle(lines trial) bool {
	turtle := s.parse(rdf.TriG, "", true)
	return turtle.quads > lines.quads || turtle.named > lines.named
}

func isLineBased(format rdf.Format) bool { return format == rdf.NTriples || format == rdf.NQuads }

// trial is the outcome of parsing a sample.
type trial struct {
	quads, named int
	faults       int // at most 1 unless they are skipped
}

func (t trial) readsWell() bool { return t.faults == 0 && t.quads > 0 }

const anyBase = "http://example.org/"

var errSampleEnds = errors.New("the sample ends")

func (s sample) try(format rdf.Format, base string) trial {
	return s.parse(format, base, isLineBased(format))
}

func (s sample) parse(format rdf.Format, base string, skip bool) (t trial) {
	text := io.Reader(strings.NewReader(s.text))
	if !s.complete { // so that a statement cut in two is no fault
		text = io.MultiReader(text, &stickyReader{err: errSampleEnds})
	}
	options := rdf.ReaderOptions{Base: base}
	if skip {
		options.OnBadLine = func(string, *rdf.SyntaxError) error {
			t.faults++
			return nil
		}
	}
	for quad, err := range rdf.NewReader(text, format, options).All() {
		switch {
		case err == nil:
			t.quads++
			if !quad.Graph.IsZero() {
				t.named++
			}
		case !errors.Is(err, errSampleEnds):
			t.faults++
		}
	}
	return t
}
