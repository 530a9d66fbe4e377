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

// YAML returns a schema file that Parse reads as an Equal schema.
func (l *Logical) YAML() []byte {
	p := filePrinter{notation: newNotation(l.Prefixes)}
	p.linef("name: %s", yamlString(l.Name))
	if len(l.Prefixes) > 0 {
		p.linef("prefixes:")
	}
	for _, prefix := range slices.Sorted(maps.Keys(l.Prefixes)) {
		p.linef("  %s: %s", yamlString(prefix), yamlString(l.Prefixes[prefix]))
	}
	p.patterns("", "exclude", l.Exclude)
	p.linef("relations:")
	for i := range l.Relations {
		p.relation(&l.Relations[i])
	}
	return p.out.Bytes()
}

type filePrinter struct {
	out      bytes.Buffer
	notation notation
}

func (p *filePrinter) linef(format string, args ...any) {
	fmt.Fprintf(&p.out, format+"\n", args...)
}

func (p *filePrinter) patterns(indent, key string, patterns []Pattern) {
	const mostOnOneLine = 3
	if len(patterns) > mostOnOneLine {
		p.linef("%s%s:", indent, key)
		for _, pattern := range patterns {
			p.linef("%s  - %s", indent, yamlString(p.notation.formatPattern(pattern)))
		}
	} else if len(patterns) > 0 {
		p.linef("%s%s: %s", indent, key, yamlList(patterns, func(pattern Pattern) string {
			return yamlString(p.notation.formatPattern(pattern))
		}))
	}
}

func (p *filePrinter) relation(r *Relation) {
	p.linef("  - name: %s", yamlString(r.Name))
	if r.AutoCluster {
		p.linef("    cluster: auto")
	} else if !r.Clustered() {
		p.patterns("    ", "patterns", r.Patterns)
	}
	if len(r.Objects) > 0 {
		p.linef("    objects: %s", yamlList(r.Objects, p.typeName))
	}
	if r.Otherwise {
		p.linef("    otherwise: true")
	}
	if r.MinRows != 1 {
		p.linef("    min_rows: %d", r.MinRows)
	}
	if r.MaxTables != DefaultMaxTables {
		p.linef("    max_tables: %d", r.MaxTables)
	}
	p.linef("    attributes:")
	for _, a := range r.Attributes {
		fields := fmt.Sprintf("name: %s, position: %s", yamlString(a.Name), a.Position)
		if a.Predicate != "" {
			fields += ", predicate: " + yamlString(p.notation.formatIRI(a.Predicate))
		}
		if a.Type != TypeTerm {
			fields += ", type: " + p.typeName(a.Type)
		}
		p.linef("      - {%s}", fields)
	}
	if len(r.Indexes) > 0 {
		p.linef("    indexes: %s", yamlList(r.Indexes, func(index []string) string { return yamlList(index, yamlString) }))
	}
}

func (p *filePrinter) typeName(keywordOrIRI string) string {
	return yamlString(p.notation.formatType(keywordOrIRI))
}

func yamlList[T any](items []T, format func(T) string) string {
	texts := make([]string, len(items))
	for i, item := range items {
		texts[i] = format(item)
	}
	return "[" + strings.Join(texts, ", ") + "]"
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
