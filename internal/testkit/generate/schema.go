package generate

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

var (
	minRowsSetting   = regexp.MustCompile(`min_rows: *\d+`)
	maxTablesSetting = regexp.MustCompile(`max_tables: *\d+`)
)

// schemaWriter writes a logical schema for the generator's vocabulary.
type schemaWriter struct{ *generator }

// schema returns a preset with low thresholds, or a random schema that is valid.
func (g schemaWriter) schema() (string, error) {
	if g.chance(40) {
		// The weights favour the presets that have typed and wide tables.
		presets := strings.Fields("triple hybrid hybrid vertical vertical vertical clustered clustered clustered")
		file, err := schema.PresetFile(pick(g, presets))
		yaml := minRowsSetting.ReplaceAllString(string(file), "min_rows: "+g.oneOf("1", "1", "2", "3", "6"))
		if g.chance(20) {
			yaml = maxTablesSetting.ReplaceAllString(yaml, "max_tables: "+g.oneOf("1", "3"))
		}
		return yaml, err
	}
	var err error
	// A few draws are invalid, such as those where one pattern subsumes another.
	for range 100 {
		yaml := fmt.Sprintf("name: generated\nprefixes:\n  ex: %s\n  xsd: %s\nrelations:\n",
			namespace, rdf.XSDNamespace)
		for i := range g.between(1, 5) {
			yaml += g.relation(fmt.Sprint("R", i))
		}
		if _, err = schema.Parse("generated", []byte(yaml)); err == nil {
			return yaml, nil
		}
	}
	return "", fmt.Errorf("no valid schema was drawn: %w", err)
}

func (g schemaWriter) relation(name string) string {
	return g.choose([]option{
		{14, func() string { return g.patternRelation(name) }},
		{4, func() string { return g.clusteredRelation(name) }},
		{2, func() string {
			return entry(name) + "    cluster: auto\n" + g.thresholds() + "    attributes:\n" +
				attribute("s", "sub", g.resourceType(), "") +
				attribute("o", "obj", g.oneOf("auto", "auto", "auto", "term"), "")
		}},
	})
}

func entry(name string) string { return fmt.Sprintf("  - name: %q\n", name) }

func attribute(name, position, columnType, more string) string {
	return fmt.Sprintf("      - {name: %s, position: %s, type: %q%s}\n", name, position, columnType, more)
}

func quotedList(items []string) string {
	quoted := make([]string, len(items))
	for i, item := range items {
		quoted[i] = strconv.Quote(item)
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

func schemaTerm(t rdf.Term) string {
	spelled := spell(t)
	if spelled[0] == ':' {
		return "ex" + spelled
	}
	return spelled
}

func schemaDatatype(datatype string) string {
	if name, ok := strings.CutPrefix(datatype, rdf.XSDNamespace); ok {
		return "xsd:" + name
	}
	return "<" + datatype + ">"
}

func (g schemaWriter) thresholds() string {
	return g.maybe(50, "    min_rows: "+g.oneOf("2", "3", "5", "9")+"\n") +
		g.maybe(35, "    max_tables: "+g.oneOf("1", "2", "4")+"\n")
}

func (g schemaWriter) resourceType() string { return g.oneOf("term", "term", "term", "xsd:anyURI") }

// objectType mostly suits the predicate, and sometimes does not.
func (g schemaWriter) objectType(p predicate) string {
	switch n := g.IntN(100); {
	case n < 15:
		return "term"
	case n < 40:
		return "auto"
	case n < 52:
		p.datatype = g.oneOf(pick(g, literalTypes).datatype, pick(g, literalTypes).datatype,
			rdf.XSDNamespace+pick(g, derivedIntegers))
	}
	if !schema.HasNativeColumn(p.datatype) {
		return g.oneOf("term", "xsd:anyURI")
	}
	return schemaDatatype(p.datatype)
}

var derivedIntegers = strings.Fields(`long int short byte unsignedLong unsignedInt unsignedShort unsignedByte
	nonNegativeInteger positiveInteger nonPositiveInteger negativeInteger`)

func (g schemaWriter) clusteredRelation(name string) string {
	yaml := entry(name) + g.maybe(15, "    otherwise: true\n") + "    attributes:\n" +
		attribute("s", "sub", g.resourceType(), "")
	for i, p := range sample(g, g.predicates, g.between(1, 5)) {
		yaml += attribute(fmt.Sprint("c", i), "obj", g.objectType(p), fmt.Sprintf(", predicate: %q", schemaTerm(p.iri)))
	}
	return yaml + g.maybe(25, "    indexes: [[c0]]\n")
}

// relationPatterns returns the triple patterns of a relation, and the predicate that its object column should suit.
func (g schemaWriter) relationPatterns() ([][3]string, predicate) {
	predicates := sample(g, g.predicates, pick(g, []int{1, 1, 1, 2, 3}))
	if g.chance(35) {
		return [][3]string{{"?s", "?p", "?o"}}, predicates[0]
	}
	var patterns [][3]string
	for _, p := range predicates {
		iri, subject, object := schemaTerm(p.iri), schemaTerm(pick(g, g.subjects)), schemaTerm(pick(g, p.objects))
		pattern := [3]string{"?s", iri, "?o"}
		if g.chance(35) {
			pattern = pick(g, [][3]string{
				{"?s", iri, object}, {subject, iri, "?o"}, {subject, "?p", "?o"}, {"?s", "?p", object},
				{"?s", "?p", "?s"}, {"?s", schemaTerm(pick(g, g.links).iri), "?s"}, {"?s", "?p", "?p"},
			})
		}
		patterns = append(patterns, pattern)
	}
	return patterns, predicates[0]
}

func (g schemaWriter) patternRelation(name string) string {
	patterns, p := g.relationPatterns()
	var attributes string
	var columns, spelled []string
	for i, position := range []string{"sub", "pre", "obj"} {
		first := patterns[0][i]
		differs := func(other [3]string) bool { return other[i] != first }
		constant := first[0] != '?' && !slices.ContainsFunc(patterns, differs)
		columnType := g.resourceType()
		if position == "obj" {
			columnType = g.objectType(p)
		}
		switch {
		case constant && g.chance(80):
		case g.chance([]int{7, 45, 12}[i]):
			name += "%" + position + "%"
		default:
			attributes += attribute(position[:1], position, columnType, "")
			columns = append(columns, position[:1])
		}
	}
	for _, pattern := range patterns {
		spelled = append(spelled, strings.Join(pattern[:], " "))
	}
	yaml := entry(name) + "    patterns: " + quotedList(spelled) + "\n" + g.maybe(25, "    otherwise: true\n")
	if g.chance(22) {
		objects := []string{"iri", "blank", "literal", "xsd:string", "xsd:integer"}
		if own := schemaDatatype(p.datatype); p.datatype != "" && !slices.Contains(objects, own) {
			objects = append(objects[:3], own)
		}
		yaml += "    objects: " + quotedList(sample(g, objects, g.between(1, 2))) + "\n"
	}
	if strings.Contains(name, "%") {
		yaml += g.thresholds()
	}
	indexes := g.maybe(20, "    indexes: ["+quotedList(sample(g, columns, g.between(1, 2)))+"]\n")
	return yaml + "    attributes:\n" + attributes + indexes
}
