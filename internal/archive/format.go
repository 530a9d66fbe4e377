package archive

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

const (
	schemaFile    = "schema.nt"
	dataFile      = "data.nt"
	formatVersion = 1
	namespace     = "urn:relrdf:archive:"
	// rawText is the datatype of text that is not UTF-8, in hexadecimal.
	rawText = namespace + "rawText"
)

var (
	rdfType = rdf.NewIRI(rdf.RDFType)
	kinds   = []foreign.Kind{
		foreign.Text, foreign.Integer, foreign.Decimal, foreign.Double, foreign.Boolean,
		foreign.Date, foreign.Time, foreign.Timestamp, foreign.Binary,
	}
)

// Summary says what was written or restored.
type Summary struct {
	Tables        int
	Rows, Triples int64
	// Warnings say what was left out or changed.
	Warnings []string
}

// contents is what schema.nt says.
type contents struct {
	// origin is the backend that the tables come from.
	origin dialect.Dialect
	tables []*table
	data   checksum
}

// table is a table's definition, and how data.nt holds its rows.
type table struct {
	rebuild.Table
	rows int64
	// class has exactly the rows as its instances.
	class string
	// properties has the view's property for each column whose values that property's triples can stand for.
	properties map[string]string
}

func (c *contents) summary(warnings []string) Summary {
	summary := Summary{Tables: len(c.tables), Triples: c.data.triples, Warnings: warnings}
	for _, t := range c.tables {
		summary.Rows += t.rows
	}
	return summary
}

// tableIRI names a table, and is its class where the view has none that will do.
func tableIRI(table string) string { return namespace + "table/" + iri.Safe(table) }

// columnIRI names a column, and is the property of its exact values.
func columnIRI(table, column string) string { return tableIRI(table) + "#" + iri.Safe(column) }

func exactTerm(v rebuild.Value) rdf.Term {
	switch {
	case v.IsNull():
		return rdf.Term{}
	case !utf8.ValidString(v.Text):
		return rdf.NewLiteral(fmt.Sprintf("%X", v.Text), rawText)
	case v.Kind == foreign.Text:
		return rdf.NewString(v.Text)
	}
	return rdf.NewLiteral(v.Text, namespace+string(v.Kind))
}

func exactValue(term rdf.Term) (rebuild.Value, bool) {
	switch term.Datatype {
	case "":
		return rebuild.Value{}, term.IsZero()
	case rdf.XSDString:
		return rebuild.Value{Kind: foreign.Text, Text: term.Value}, true
	case rawText:
		text, err := hex.DecodeString(term.Value)
		return rebuild.Value{Kind: foreign.Text, Text: string(text)}, err == nil
	}
	for _, kind := range kinds {
		if name, ours := strings.CutPrefix(term.Datatype, namespace); ours && name == string(kind) {
			return rebuild.Value{Kind: kind, Text: term.Value}, true
		}
	}
	return rebuild.Value{}, false
}

// checksum is the same for any order of the triples.
type checksum struct {
	triples int64
	sum     uint64
}

func (c *checksum) add(q rdf.Quad) {
	hash := sha256.Sum256([]byte(q.String()))
	c.triples++
	c.sum += binary.BigEndian.Uint64(hash[:])
}

func (c checksum) String() string { return fmt.Sprintf("%016x", c.sum) }
