package sparql

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

func (p *parser) prologue() {
	for {
		switch {
		case p.accept("BASE"):
			p.base = p.iriRef()
		case p.accept("PREFIX"):
			if p.tok.kind != tokenName || p.tok.value != "" {
				p.expected(`a prefix such as "ex:"`)
			}
			prefix := p.tok.qualifier
			p.next()
			if p.prefixes == nil {
				p.prefixes = map[string]string{}
			}
			p.prefixes[prefix] = p.iriRef()
		default:
			return
		}
		p.declared = ""
	}
}

// declarations returns the prologue that another endpoint needs to read the text of a SERVICE. The base is often a
// local path, so it is included only where it is needed.
func (p *parser) declarations(withBase bool) string {
	if p.declared == "" {
		var out strings.Builder
		for _, prefix := range slices.Sorted(maps.Keys(p.prefixes)) {
			out.WriteString("PREFIX " + prefix + ": <" + p.prefixes[prefix] + ">\n")
		}
		p.declared = out.String()
	}
	p.spend(len(p.declared) + len(p.base))
	if withBase && p.base != "" {
		return "BASE <" + p.base + ">\n" + p.declared
	}
	return p.declared
}

// iriRef reads an IRI in angle brackets.
func (p *parser) iriRef() string {
	if p.tok.kind != tokenIRI {
		p.expected("an IRI in angle brackets")
	}
	value := p.tok.value
	if !p.formatted || p.base != "" {
		if !iri.IsAbsolute(value) {
			value = p.resolve(value)
		}
		if err := iri.Check(value); err != nil {
			p.fail("%v", err)
		}
	}
	p.next()
	return value
}

func (p *parser) resolve(relative string) string {
	if p.base == "" {
		p.fail("the IRI <%s> is relative and there is no base; write it in full or declare a BASE",
			clip(relative, shownToken))
	}
	p.spend(len(p.base) + len(relative))
	resolved, err := iri.Resolve(p.base, relative)
	if err != nil {
		p.fail("%v", err)
	}
	p.usedBase = true
	return resolved
}

func (p *parser) atIRI() bool { return p.tok.kind == tokenIRI || p.tok.kind == tokenName }

func (p *parser) iri() rdf.Term {
	if p.tok.kind == tokenIRI {
		return rdf.NewIRI(p.iriRef())
	}
	if p.tok.kind != tokenName {
		p.expected("an IRI")
	}
	namespace, declared := p.prefixes[p.tok.qualifier]
	if !declared {
		p.fail("the prefix %q is not declared; add a PREFIX clause for it", clip(p.tok.qualifier, shownToken)+":")
	}
	p.spend(len(namespace) + len(p.tok.value))
	term := rdf.NewIRI(namespace + p.tok.value)
	p.next()
	return term
}

func (p *parser) atLiteral() bool {
	return p.tok.kind == tokenString || p.tok.kind == tokenNumber || p.is("TRUE") || p.is("FALSE")
}

func (p *parser) literal() rdf.Term {
	first := p.tok
	p.next()
	switch {
	case first.kind == tokenNumber:
		return rdf.NewLiteral(first.value, first.qualifier)
	case first.symbol == "TRUE":
		return rdf.NewLiteral("true", rdf.XSDBoolean)
	case first.symbol == "FALSE":
		return rdf.NewLiteral("false", rdf.XSDBoolean)
	case p.tok.kind == tokenLang:
		return rdf.NewLangString(first.value, p.take(tokenLang, "a language tag"))
	case p.accept("@"):
		const what = `a language tag right after "@"`
		if !p.formatted {
			p.expected(what)
		}
		return rdf.NewLangString(first.value, p.take(tokenString, what))
	case p.accept("^^"):
		return rdf.NewLiteral(first.value, p.iri().Value)
	}
	return rdf.NewString(first.value)
}

func (p *parser) variable() Var {
	at := p.tok.start
	v := Var(p.take(tokenVar, "a variable"))
	if p.isBound(v) {
		p.mentions = append(p.mentions, v)
	} else if p.text[at] == '$' && p.forgotten == "" {
		p.forgotten = v
	}
	return v
}

func (p *parser) varOrIRI() Node {
	if p.tok.kind == tokenVar {
		return Node{Var: p.variable()}
	}
	if !p.atIRI() {
		p.expected("a variable or an IRI")
	}
	return Node{Term: p.iri()}
}

// hiddenVar makes up a variable; role says, for readers of plans, what it is for.
func (p *parser) hiddenVar(role string) Var {
	p.madeUp++
	return Var("." + role + strconv.Itoa(p.madeUp))
}
