package schema

import (
	"bytes"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Document is the content of a schema file as plain data, for use by editors. Parse accepts its JSON encoding.
type Document struct {
	Name      string             `json:"name"`
	Prefixes  map[string]string  `json:"prefixes,omitempty"`
	Exclude   []string           `json:"exclude,omitempty"`
	Relations []DocumentRelation `json:"relations"`
}

// DocumentRelation is a Relation as a file spells it, without the defaults.
type DocumentRelation struct {
	Name       string              `json:"name"`
	Cluster    string              `json:"cluster,omitempty"`
	Patterns   []string            `json:"patterns,omitempty"`
	Objects    []string            `json:"objects,omitempty"`
	Otherwise  bool                `json:"otherwise,omitempty"`
	MinRows    int                 `json:"min_rows,omitempty"`
	MaxTables  int                 `json:"max_tables,omitempty"`
	Attributes []DocumentAttribute `json:"attributes"`
	Indexes    [][]string          `json:"indexes,omitempty"`
}

// DocumentAttribute is an Attribute as a file spells it.
type DocumentAttribute struct {
	Name      string `json:"name"`
	Position  string `json:"position"`
	Type      string `json:"type"`
	Predicate string `json:"predicate,omitempty"`
}

// Document returns the schema as a Document. Parsing its JSON encoding gives an Equal schema.
func (l *Logical) Document() Document {
	n := newNotation(l.Prefixes)
	d := Document{Name: l.Name, Prefixes: maps.Clone(l.Prefixes), Exclude: spellAll(l.Exclude, n.formatPattern)}
	for i := range l.Relations {
		d.Relations = append(d.Relations, n.documentRelation(&l.Relations[i]))
	}
	return d
}

func (n notation) documentRelation(r *Relation) DocumentRelation {
	d := DocumentRelation{Name: r.Name, Objects: spellAll(r.Objects, n.formatType), Otherwise: r.Otherwise}
	for _, index := range r.Indexes {
		d.Indexes = append(d.Indexes, slices.Clone(index))
	}
	if r.AutoCluster {
		d.Cluster = "auto"
	} else if !r.Clustered() {
		d.Patterns = spellAll(r.Patterns, n.formatPattern)
	}
	if r.MinRows != 1 {
		d.MinRows = r.MinRows
	}
	if r.MaxTables != DefaultMaxTables {
		d.MaxTables = r.MaxTables
	}
	for _, a := range r.Attributes {
		attribute := DocumentAttribute{Name: a.Name, Position: a.Position.String(), Type: n.formatType(a.Type)}
		if a.Predicate != "" {
			attribute.Predicate = n.formatIRI(a.Predicate)
		}
		d.Attributes = append(d.Attributes, attribute)
	}
	return d
}

func spellAll[T any](items []T, spell func(T) string) []string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = spell(item)
	}
	return texts
}

// YAML returns a schema file that Parse reads as an Equal schema.
func (l *Logical) YAML() []byte {
	var p filePrinter
	d := l.Document()
	p.linef("name: %s", yamlString(d.Name))
	if len(d.Prefixes) > 0 {
		p.linef("prefixes:")
	}
	for _, prefix := range slices.Sorted(maps.Keys(d.Prefixes)) {
		p.linef("  %s: %s", yamlString(prefix), yamlString(d.Prefixes[prefix]))
	}
	p.patterns("", "exclude", d.Exclude)
	p.linef("relations:")
	for _, r := range d.Relations {
		p.relation(r)
	}
	return p.Bytes()
}

type filePrinter struct{ bytes.Buffer }

func (p *filePrinter) linef(format string, args ...any) { fmt.Fprintf(p, format+"\n", args...) }

func (p *filePrinter) patterns(indent, key string, patterns []string) {
	const mostOnOneLine = 3
	if len(patterns) > mostOnOneLine {
		p.linef("%s%s:", indent, key)
		for _, pattern := range patterns {
			p.linef("%s  - %s", indent, yamlString(pattern))
		}
	} else if len(patterns) > 0 {
		p.linef("%s%s: %s", indent, key, yamlList(patterns))
	}
}

func (p *filePrinter) relation(r DocumentRelation) {
	p.linef("  - name: %s", yamlString(r.Name))
	if r.Cluster != "" {
		p.linef("    cluster: %s", r.Cluster)
	}
	p.patterns("    ", "patterns", r.Patterns)
	if len(r.Objects) > 0 {
		p.linef("    objects: %s", yamlList(r.Objects))
	}
	if r.Otherwise {
		p.linef("    otherwise: true")
	}
	if r.MinRows != 0 {
		p.linef("    min_rows: %d", r.MinRows)
	}
	if r.MaxTables != 0 {
		p.linef("    max_tables: %d", r.MaxTables)
	}
	p.linef("    attributes:")
	for _, a := range r.Attributes {
		fields := fmt.Sprintf("name: %s, position: %s", yamlString(a.Name), a.Position)
		if a.Predicate != "" {
			fields += ", predicate: " + yamlString(a.Predicate)
		}
		if a.Type != TypeTerm {
			fields += ", type: " + yamlString(a.Type)
		}
		p.linef("      - {%s}", fields)
	}
	if len(r.Indexes) > 0 {
		p.linef("    indexes: [%s]", strings.Join(spellAll(r.Indexes, yamlList), ", "))
	}
}

func yamlList(items []string) string {
	return "[" + strings.Join(spellAll(items, yamlString), ", ") + "]"
}

var (
	yamlWordSyntax    = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_.-]*$`)
	yamlKeywordSyntax = regexp.MustCompile(`(?i)^(null|true|false)$`)
)

// yamlString quotes all but plain words. YAML knows each of Go's escapes.
func yamlString(text string) string {
	if yamlWordSyntax.MatchString(text) && !yamlKeywordSyntax.MatchString(text) {
		return text
	}
	return strconv.Quote(text)
}
