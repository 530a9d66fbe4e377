// Package results writes and reads the answers to SELECT and ASK queries, as
// streams. A row is a slice of terms in which the zero term is unbound.
package results

import (
	"fmt"
	"mime"
	"strings"
)

// Format is a result format. Its value is its short name.
type Format string

// These are the formats. All can be written; JSON, XML and TSV can be read.
const (
	Table Format = "table"
	JSON  Format = "json"
	XML   Format = "xml"
	CSV   Format = "csv"
	TSV   Format = "tsv"
	// Spreadsheet is CSV with a byte order mark, and an apostrophe before text
	// that would be taken for a formula.
	Spreadsheet Format = "spreadsheet"
)

var mediaTypes = map[Format]string{
	Table: "text/plain",
	JSON:  "application/sparql-results+json",
	XML:   "application/sparql-results+xml",
	CSV:   "text/csv",
	TSV:   "text/tab-separated-values",

	Spreadsheet: "text/csv",
}

// ParseFormat returns the format with the given short name, in any case.
func ParseFormat(name string) (Format, error) {
	format := Format(strings.ToLower(name))
	if mediaTypes[format] == "" {
		return "", unknownFormat(name)
	}
	return format, nil
}

func unknownFormat(name string) error {
	return fmt.Errorf("unknown result format %q: use table, json, xml, csv, tsv or spreadsheet", name)
}

// MediaType returns the format's media type, without a charset.
func (f Format) MediaType() string { return mediaTypes[f] }

// FormatOfMediaType returns the standard format of a media type, ignoring
// parameters. It knows the general JSON and XML types too, which some
// endpoints answer with.
func FormatOfMediaType(mediaType string) (Format, error) {
	name, _, _ := mime.ParseMediaType(mediaType)
	switch name {
	case mediaTypes[JSON], "application/json":
		return JSON, nil
	case mediaTypes[XML], "application/xml", "text/xml":
		return XML, nil
	case mediaTypes[CSV]:
		return CSV, nil
	case mediaTypes[TSV]:
		return TSV, nil
	}
	return "", fmt.Errorf("%.100q is not the media type of SPARQL results", mediaType)
}
