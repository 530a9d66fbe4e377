package view

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

var termTypes = map[string]rdf.Kind{rr + "IRI": rdf.IRI, rr + "BlankNode": rdf.Blank, rr + "Literal": rdf.Literal}

// termRules reads the maps for a position, such as "subject", and their shortcuts.
func (r *r2rmlReader) termRules(table *logicalTable, node rdf.Term, position string) []termRule {
	var rules []termRule
	for _, constant := range r.all(node, position) {
		rules = append(rules, r.constant(constant, position))
	}
	for _, termMap := range r.all(node, position+"Map") {
		rules = append(rules, r.termRule(table, termMap, position))
	}
	return rules
}

func (r *r2rmlReader) constant(term rdf.Term, position string) termRule {
	if term.Kind == rdf.Blank {
		r.failf("a constant %s cannot be a blank node", position)
	} else if term.Kind == rdf.Literal && position != "object" {
		r.failf("a constant %s must be an IRI, not %s", position, term)
	}
	return constantRule(term)
}

func (r *r2rmlReader) countForms(node rdf.Term) int {
	return len(r.all(node, "constant")) + len(r.all(node, "column")) + len(r.all(node, "template"))
}

func (r *r2rmlReader) termRule(table *logicalTable, node rdf.Term, position string) termRule {
	if r.countForms(node) != 1 {
		r.failf("an rr:%sMap needs exactly one of rr:constant, rr:column and rr:template", position)
	} else if len(r.all(node, "joinCondition")) > 0 {
		r.failf("an rr:joinCondition needs an rr:parentTriplesMap")
	}
	t := r.termType(node, position)
	if constant := r.optional(node, "constant"); !constant.IsZero() {
		if t.datatype != "" && (t.datatype != constant.Datatype || t.language != constant.Lang) {
			r.failf("rr:datatype and rr:language do not apply to the constant %s; write them in the literal", constant)
		}
		return r.constant(constant, position)
	}
	name, isColumn := r.text(node, "column")
	if !isColumn {
		return r.templateRule(table, node, t)
	}
	t.columns = []string{r.column(table, name)}
	switch {
	case r.err != nil:
	case t.kind == rdf.Blank:
		t.texts = []string{"", ""}
	case t.kind == rdf.Literal:
		t.datatype = cmp.Or(t.datatype, naturalDatatype(table.Column(t.columns[0])))
	}
	return t
}

// termType returns a rule with its kind, and its datatype and language if they are given.
func (r *r2rmlReader) termType(node rdf.Term, position string) termRule {
	t := termRule{kind: rdf.IRI, datatype: r.iri(node, "datatype")}
	t.checked = t.datatype != ""
	if language, ok := r.text(node, "language"); ok {
		if t.datatype != "" {
			r.failf("a term map cannot have both rr:language and rr:datatype")
		} else if !languageTag.MatchString(language) {
			r.failf("%q is not a language tag", language)
		}
		t.datatype, t.language = rdf.RDFLangString, strings.ToLower(language)
	} else if t.datatype == rdf.RDFLangString {
		r.failf("give rr:language instead of the datatype rdf:langString")
	}
	if position == "object" && (t.datatype != "" || len(r.all(node, "column")) > 0) {
		t.kind = rdf.Literal
	}
	if name := r.iri(node, "termType"); name != "" {
		t.kind = termTypes[name]
		if t.kind == rdf.None {
			r.failf("rr:termType must be rr:IRI, rr:BlankNode or rr:Literal, not <%s>", name)
		} else if t.kind != rdf.IRI && position != "object" && (t.kind != rdf.Blank || position != "subject") {
			r.failf("a %s cannot have the term type rr:%s", position, strings.TrimPrefix(name, rr))
		}
	}
	if t.datatype != "" && t.kind != rdf.Literal {
		r.failf("only a literal can have rr:language or rr:datatype")
	}
	return t
}

func (r *r2rmlReader) templateRule(table *logicalTable, node rdf.Term, t termRule) termRule {
	template, _ := r.text(node, "template")
	texts, columns, err := parseTemplate(template)
	for i, name := range columns {
		columns[i] = r.column(table, name)
	}
	if t.kind == rdf.Literal {
		t.datatype = cmp.Or(t.datatype, rdf.XSDString)
	}
	switch {
	case err != nil:
	case t.kind == rdf.IRI:
		t, err = iriTemplate(texts, columns, r.base)
	case len(columns) == 0 && xsd.IllTyped(texts[0], t.datatype):
		err = fmt.Errorf("it is not a value of <%s>", t.datatype)
	case len(columns) == 0:
		t = constantRule(rdf.Term{Kind: t.kind, Value: texts[0], Datatype: t.datatype, Lang: t.language})
	default:
		t.texts, t.columns = texts, columns
	}
	if err != nil {
		r.failf("the template %q: %v", template, err)
	}
	return t
}
