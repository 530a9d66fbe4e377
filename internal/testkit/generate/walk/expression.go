package walk

import (
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

var (
	lastNumber = regexp.MustCompile(`\d+$`)
	escape     = regexp.MustCompile(`%[0-9A-F]{2}`)
)

// constant writes a term, or at times one that a careless comparison would take for it.
func (w *walker) constant(term rdf.Term) string {
	if term.Kind == rdf.Blank {
		return "<http://e/absent>"
	}
	if w.chance(88) {
		return term.String()
	}
	text := term.Value
	near := []string{
		strings.ToLower(text), lastNumber.ReplaceAllString(text, "0$0"), lastNumber.ReplaceAllString(text, "+$0"),
		text + "0", text + ".0", text + "99999999999999999999",
	}
	if term.Kind == rdf.IRI {
		cut := strings.LastIndexAny(text, "/=#") + 1
		head, tail := text[:cut], text[cut:]
		near = append(near, text+"%20", text+"%00", text+"%FF", text+"/", head, head+strings.ToUpper(tail),
			head+strings.ToLower(tail), head+"%31", escape.ReplaceAllStringFunc(text, strings.ToLower))
	} else {
		near = append(near, strings.ToUpper(text), text+" ", strings.TrimSpace(text), "0"+text,
			text+"Z", text+"\U0001F600")
		if w.chance(30) {
			return rdf.NewString(text).String() +
				w.oneOf("", "@en", "^^<"+rdf.XSDInteger+">", "^^<"+rdf.XSDDecimal+">", "^^<"+rdf.XSDDouble+">")
		}
	}
	term.Value = pick(w, near)
	return term.String()
}

func isNumber(term rdf.Term) bool {
	return term.Datatype == rdf.XSDInteger || term.Datatype == rdf.XSDDecimal || term.Datatype == rdf.XSDDouble
}

func isTime(term rdf.Term) bool {
	return term.Datatype == rdf.XSDDateTime || term.Datatype == rdf.XSDDate
}

// condition writes a condition that is usually true of the witnesses.
func (w *walker) condition() string {
	v := pick(w, w.vars)
	if v.witness.Kind != rdf.Literal {
		v = pick(w, w.vars)
	}
	name, other, value := v.name, pick(w, w.vars).name, w.constant(v.witness)
	switch n := w.IntN(100); {
	case n < 10:
		return w.condition() + w.oneOf(" || ", " || ", " && ") + w.condition()
	case n < 14:
		return "!(" + w.condition() + ")"
	case n < 22:
		return w.oneOf(name+" = "+other, name+" != "+other, name+" <= "+other,
			"sameTerm("+name+", "+other+")", "STR("+name+") >= STR("+other+")")
	case n < 30:
		return w.oneOf("BOUND", "!BOUND", "isIRI", "isLiteral", "!isBlank", "isNumeric") + "(" + name + ")"
	case n < 45:
		return w.oneOf(name+" = "+value, "sameTerm("+name+", "+value+")", name+" != "+value,
			name+" IN ("+value+", "+w.constant(w.anyQuad().Object)+")",
			"STR("+name+") = "+rdf.NewString(v.witness.Value).String())
	case n < 65 && v.witness.Kind == rdf.Literal:
		return name + w.oneOf(" <= ", " >= ", " <= ", " >= ", " < ", " > ") + value
	case isNumber(v.witness):
		return w.oneOf(name+" * 2 >= "+value, name+" + 0.5 > "+value, name+" > 0.5e0", name+" < 10.5",
			"ABS("+name+") >= 1", name)
	case isTime(v.witness):
		return w.oneOf("YEAR("+name+") = YEAR("+value+")", "MONTH("+name+") < 9", "STRSTARTS(STR("+name+"), '20')",
			name+" < '2023-06-01T12:00:00+02:00'^^<"+rdf.XSDDateTime+">")
	}
	return w.textCondition(v)
}

func (w *walker) textCondition(v variable) string {
	text, letters := v.name, []rune(v.witness.Value)
	if v.witness.Kind != rdf.Literal || w.chance(30) {
		text = "STR(" + text + ")"
	}
	cut := w.IntN(len(letters) + 1)
	head, tail := string(letters[:cut]), string(letters[cut:])
	quoted := func(s string) string { return rdf.NewString(s).String() }
	return w.oneOf(
		"STRSTARTS("+text+", "+quoted(head)+")", "STRENDS("+text+", "+quoted(tail)+")",
		"CONTAINS("+text+", "+quoted(tail)+")", "CONTAINS("+text+", "+quoted(strings.ToLower(head))+")",
		"CONTAINS(LCASE("+text+"), "+quoted(strings.ToLower(head))+")",
		"REGEX("+text+", "+quoted("^"+regexp.QuoteMeta(head))+w.oneOf("", ", 'i'")+")", text+" >= "+quoted(head),
		"STRLEN("+text+") >= STRLEN("+quoted(v.witness.Value)+")", "LANG("+v.name+") = "+w.oneOf("''", "'en'"),
	)
}

func (w *walker) expression(v variable) string {
	other := pick(w, w.vars).name
	template := w.oneOf("?A", "STR(?A)", "DATATYPE(?A)", "LANG(?A)", "STRLEN(STR(?A))", "?A + 1",
		"COALESCE(?A, ?B)", "IF(isIRI(?A), ?A, ?B)", "CONCAT(STR(?A), '-', STR(?B))", "?A = ?B")
	return strings.NewReplacer("?A", v.name, "?B", other).Replace(template)
}
