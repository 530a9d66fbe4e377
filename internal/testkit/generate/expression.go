package generate

import (
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// templates lists the expressions of each kind. In them % and a kind's letter
// stand for an expression of that kind, and the other letters for the holes
// that generator.hole describes.
var templates = map[kind][]string{
	whole: {
		"(%i + %i)", "(%i - %i)", "(%i * %i)", "(- %i)", "ABS(%i)", "STRLEN(%s)", "STRLEN(%s)", "xsd:integer(%n)",
		"xsd:integer(%x)", "YEAR(%t)", "MONTH(%t)", "DAY(%t)", "HOURS(%t)", "MINUTES(%t)", "YEAR(%d)", "MONTH(%d)",
		"DAY(%d)", "xsd:short(%n)",
	},
	number: {
		"(%n + %n)", "(%n + %n)", "(%n - %n)", "(%n * %n)", "(%n / %n)", "(%n / %n)", "(%i / %i)", "(- %n)", "(+ %n)",
		"%i", "%i", "ABS(%n)", "ROUND(%n)", "CEIL(%n)", "FLOOR(%n)", "SECONDS(%t)", "xsd:decimal(%n)", "xsd:double(%n)",
		"xsd:float(%n)", "xsd:decimal(%x)", "xsd:double(%x)", "xsd:float(%x)",
	},
	text: {
		"STR(%x)", "STR(%x)", "STR(%r)", "STR(%n)", "LANG(%s)", "LANG(%x)", "UCASE(%s)", "LCASE(%s)", "SUBSTR(%s, %k)",
		"SUBSTR(%s, %k, %k)", "SUBSTR(%s, %i, %i)", "STRBEFORE(%s, %f)", "STRAFTER(%s, %f)", "STRBEFORE(%s, %s)",
		"STRAFTER(%s, %s)", "ENCODE_FOR_URI(%s)", "CONCAT(%s, %s)", "CONCAT(%s, %f, %s)", "CONCAT(%s)", "CONCAT()",
		"REPLACE(%s, %e, %w)", "REPLACE(%s, %e, %w, %m)", "STRLANG(%s, %l)", "STRLANG(STR(%x), LANG(%s))",
		"xsd:string(%x)", "xsd:string(%n)", "TZ(%t)", "TZ(%d)", "%h(%s)",
	},
	truth: {
		"(%n %c %n)", "(%n %c %n)", "(%n %c %n)", "(%i %c %i)", "(%s %c %s)", "(%s %c %s)", "(%t %c %t)", "(%d %c %d)",
		"(%b %c %b)", "(%x %c %x)", "(%x = %x)", "(%x != %x)", "(%r = %r)", "(%r != %r)", "(%y %c %y)", "(%y %c %y)",
		"(%y = %y)", "sameTerm(%y, %y)", "sameTerm(%x, %x)", "(%b && %b)", "(%b && %b)", "(%b || %b)", "(%b || %b)",
		"(%b || %x || %b)", "(! %b)", "(! %b)", "(! %x)", "BOUND(%v)", "BOUND(%v)", "(! BOUND(%v))", "(! BOUND(%v))",
		"(%y IN (%y, %y))", "(%y NOT IN (%y, %x))", "(%x IN (%x, %x, %x))", "(%x NOT IN ())", "isIRI(%x)",
		"isBlank(%x)", "isLiteral(%x)", "isNumeric(%x)", "(DATATYPE(%x) = %u)", "LANGMATCHES(LANG(%s), %l)",
		"STRSTARTS(%s, %f)", "STRENDS(%s, %f)", "CONTAINS(%s, %f)", "STRSTARTS(%s, %s)", "STRENDS(%s, %s)",
		"CONTAINS(%s, %s)", "REGEX(%s, %e)", "REGEX(%s, %e, %m)", "REGEX(STR(%x), %e)", "REGEX(%s, %f)",
		"REGEX(%s, SUBSTR(%s, 1, 3))", "REGEX(%s, %e, IF(%b, %m, %m))", "xsd:boolean(%x)", "%q", "%q",
	},
	instant:  {"xsd:dateTime(%t)", "xsd:dateTime(STR(%t))", "xsd:dateTime(%d)", "STRDT(STR(%t), xsd:dateTime)"},
	day:      {"xsd:date(%t)", "xsd:date(STR(%d))"},
	resource: {"IRI(STR(%r))", "IRI(%s)", "IRI(%r)", "IRI(CONCAT(STR(:), %s))", "DATATYPE(%x)"},
	anything: {
		"STRDT(%s, %u)", "STRDT(STR(%x), %u)", "STRDT(STR(%x), DATATYPE(%x))", "TIMEZONE(%t)", "xsd:date(%r)",
		"IF(%b, %x, %x)", "COALESCE(%x, %x, %x)",
	},
}

// simpleTests are the conditions that end the nesting of an expression.
var simpleTests = []string{"(%y %c %y)", "(%y %c %y)", "(%y = %y)", "(%y != %y)", "BOUND(%v)", "isLiteral(%x)"}

// fixedHoles are the holes that take one of a few texts.
var fixedHoles = map[byte][]string{
	'c': {"=", "!=", "<", "<=", ">", ">="},
	'k': {"0", "1", "1", "2", "2", "3", "-1"},
	'f': {`"a"`, `"a"`, `"b"`, `""`, `" "`, `"%"`, `"_"`, `"A"`, `"é"`, `"a"@en`, `"1"`, `"\\"`},
	'l': {`"en"`, `"EN"`, `"en-GB"`, `"fr"`, `"*"`, `""`},
	'h': {"MD5", "SHA1", "SHA256", "SHA384", "SHA512"},
	'u': {
		"xsd:integer", "xsd:decimal", "xsd:double", "xsd:string", "xsd:boolean", "xsd:dateTime", "xsd:short", ":unit",
	},
	'm': {`"i"`, `"i"`, `"s"`, `"m"`, `"x"`, `"q"`, `"iq"`, `""`, `"z"`},
	'w': {`""`, `"x"`, `"[$0]"`, `"$2$1"`, `"\\$"`, `"$"`},
	'e': {
		`"a"`, `"^a"`, `"b$"`, `"^ab?c?$"`, `"a.c"`, `"a.b"`, `"^.$"`, `"(a)(b)?"`, `"a|B"`, `"[a-c]+"`, `"[^a]"`,
		`"\\d"`, `"^\\w+$"`, `"\\s"`, `"a*"`, `"a b"`, `"%"`, `"_"`, `"\\."`, `"É"`, `"\\p{Lu}"`, `"[a-z-[a]]"`,
		`".{2}"`, `"^.+?"`, `"example"`, `"("`,
	},
}

var valueKinds = []kind{whole, number, number, text, text, truth, instant, day, resource, resource}

// expression writes an expression that is likely to be of the wanted kind.
func (g *generator) expression(want kind, vars variables, depth int) string {
	if g.chance(4) {
		want = anything
	}
	if depth == 0 || want != truth && g.chance(35) {
		return g.leaf(want, vars)
	}
	if want == anything && g.chance(85) {
		want = g.kindAmong(vars)
	}
	template := g.oneOf("IF(%b, %K, %K)", "COALESCE(%K, %K)")
	if templates[want] != nil && g.chance(88) {
		template = g.template(want, vars)
	}
	return g.fill(strings.ReplaceAll(template, "%K", "%"+string(want)), vars, depth-1)
}

// fill writes a template out. Every %y in it is of one kind.
func (g *generator) fill(template string, vars variables, depth int) string {
	template = strings.ReplaceAll(template, "%y", "%"+string(g.kindAmong(vars)))
	var out strings.Builder
	for i := 0; i < len(template); i++ {
		if template[i] != '%' {
			out.WriteByte(template[i])
			continue
		}
		i++
		// A variable first and a constant second is what users write.
		if k := kind(template[i]); k != truth && vars.has(k) && strings.Contains(out.String(), "?") && g.chance(50) {
			out.WriteString(g.constant(k))
		} else {
			out.WriteString(g.hole(template[i], vars, depth))
		}
	}
	return out.String()
}

// template prefers an expression whose first operand some variable can be.
func (g *generator) template(want kind, vars variables) string {
	for {
		template := pick(g, templates[want])
		_, rest, _ := strings.Cut(template, "%")
		if rest == "" || !strings.Contains("instdr", rest[:1]) || vars.has(kind(rest[0])) || g.chance(15) {
			return template
		}
	}
}

// hole fills in a template: v is a variable and q an EXISTS.
func (g *generator) hole(letter byte, vars variables, depth int) string {
	switch {
	case fixedHoles[letter] != nil:
		return pick(g, fixedHoles[letter])
	case letter == 'v':
		return g.reuse(anything, vars).name
	case letter == 'q' && g.serial > maxVariables:
		return "EXISTS {}"
	case letter == 'q':
		return g.exists(vars, 0)
	case letter == byte(truth) && depth == 0 && (!vars.has(truth) || g.chance(50)):
		return g.fill(pick(g, simpleTests), vars, 0)
	}
	return g.expression(kind(letter), vars, depth)
}

func (g *generator) exists(vars variables, depth int) string {
	inner, _ := g.group(vars, depth)
	return g.maybe(45, "NOT ") + "EXISTS " + inner
}

// kindAmong returns the kind of some variable, or any kind.
func (g *generator) kindAmong(vars variables) kind {
	if len(vars) > 0 && g.chance(70) {
		return pick(g, vars).kind
	}
	return pick(g, valueKinds)
}

func (g *generator) leaf(want kind, vars variables) string {
	switch {
	case g.chance(1):
		return "?unbound"
	case vars.has(want) && g.chance(88):
		return g.reuse(want, vars).name
	case len(vars) > 0 && g.chance(12):
		return g.reuse(anything, vars).name
	}
	return g.constant(want)
}

func (g *generator) constant(want kind) string { return spell(g.term(want)) }

// term draws a term of a kind, mostly one that the data holds.
func (g *generator) term(want kind) rdf.Term {
	if want == anything {
		want = pick(g, valueKinds)
	}
	switch want {
	case property:
		return pick(g, g.predicates).iri
	case graph:
		return g.graphName()
	case resource:
		if g.chance(7) {
			return pick(g, []rdf.Term{absent, classes[0]})
		}
		return pick(g, g.subjects)
	}
	if g.chance(65) {
		for _, p := range sample(g, g.predicates, len(g.predicates)) {
			if p.kind.fits(want) {
				return pick(g, p.objects)
			}
		}
	}
	for {
		if t := pick(g, literalTypes); t.kind.fits(want) {
			return g.literal(t)
		}
	}
}

// graphName is mostly that of a graph that exists.
func (g *generator) graphName() rdf.Term {
	if names := g.store.Graphs(); len(names) > 0 && g.chance(80) {
		return pick(g, names)
	}
	return pick(g, graphNames)
}
