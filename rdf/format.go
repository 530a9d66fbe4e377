package rdf

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// Format is an RDF syntax. Its value is its short name.
type Format string

// These are the formats that can be read and written.
const (
	NTriples Format = "nt"
	NQuads   Format = "nq"
	Turtle   Format = "ttl"
	TriG     Format = "trig"
	RDFXML   Format = "rdfxml"
	JSONLD   Format = "jsonld"
)

var formatTable = []struct {
	format     Format
	aliases    []string // names and file extensions
	mediaTypes []string // the registered one first
}{
	{NTriples, []string{"ntriples", "n-triples"}, []string{"application/n-triples", "text/plain"}},
	{NQuads, []string{"nquads", "n-quads"}, []string{"application/n-quads", "text/x-nquads"}},
	{Turtle, []string{"turtle"}, []string{"text/turtle", "application/x-turtle", "application/turtle"}},
	{TriG, nil, []string{"application/trig", "application/x-trig"}},
	{
		RDFXML, []string{"rdf", "xml", "rdf/xml", "rdf-xml", "owl", "rdfs"},
		[]string{"application/rdf+xml", "application/xml", "text/xml"},
	},
	{JSONLD, []string{"json-ld", "json"}, []string{"application/ld+json", "application/json"}},
}

const formatNames = "nt, nq, ttl, trig, rdfxml or jsonld"

// Formats lists every format.
func Formats() []Format {
	formats := make([]Format, len(formatTable))
	for i, entry := range formatTable {
		formats[i] = entry.format
	}
	return formats
}

// ParseFormat returns the format with the given short name or usual alias, such
// as "turtle", in any case.
func ParseFormat(name string) (Format, error) {
	lower := strings.ToLower(name)
	for _, entry := range formatTable {
		if lower == string(entry.format) || slices.Contains(entry.aliases, lower) {
			return entry.format, nil
		}
	}
	return "", unknownFormat(name)
}

func unknownFormat(name string) error {
	return fmt.Errorf("unknown RDF format %q: use %s", name, formatNames)
}

// FormatOfPath returns the format that a file's extension stands for.
func FormatOfPath(path string) (Format, error) {
	format, err := ParseFormat(strings.TrimPrefix(filepath.Ext(path), "."))
	if err != nil {
		return "", fmt.Errorf("cannot tell the RDF format of %q from its extension: name one of %s", path, formatNames)
	}
	return format, nil
}

// FormatOfMediaType returns the format of a media type, ignoring parameters.
func FormatOfMediaType(mediaType string) (Format, error) {
	essence, _, _ := strings.Cut(mediaType, ";")
	essence = strings.ToLower(strings.TrimSpace(essence))
	for _, entry := range formatTable {
		if slices.Contains(entry.mediaTypes, essence) {
			return entry.format, nil
		}
	}
	return "", fmt.Errorf("media type %q is not an RDF format", mediaType)
}

// String returns the format's short name.
func (f Format) String() string { return string(f) }

// MediaType returns the format's registered media type.
func (f Format) MediaType() string {
	for _, entry := range formatTable {
		if entry.format == f {
			return entry.mediaTypes[0]
		}
	}
	return ""
}

// HasGraphs reports whether the format can hold named graphs.
func (f Format) HasGraphs() bool { return f == NQuads || f == TriG || f == JSONLD }
