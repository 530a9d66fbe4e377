package schema

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

const owlNamespace = "http://www.w3.org/2002/07/owl#"

// notation reads and writes the IRIs and patterns of a schema file. It maps
// prefixes to namespaces.
type notation map[string]string

func newNotation(declared map[string]string) notation {
	n := notation{"rdf": rdf.RDFNamespace, "rdfs": rdf.RDFSNamespace, "xsd": rdf.XSDNamespace, "owl": owlNamespace}
	maps.Copy(n, declared)
	return n
}

var (
	absoluteIRISyntax = regexp.MustCompile("^[A-Za-z][A-Za-z0-9+.-]*:[^\\x00-\\x20<>\"{}|^`\\\\]*$")
	prefixSyntax      = regexp.MustCompile(`^(\pL[\pL\pN_.-]*)?$`)
	plainLocalSyntax  = regexp.MustCompile(`^[\pL\pN_][\pL\pN_-]*$`)
	variableSyntax    = regexp.MustCompile(`^[?$][\pL\pN_]+$`)
	languageSyntax    = regexp.MustCompile(`^@[A-Za-z]+(-[A-Za-z0-9]+)*$`)
	integerSyntax     = regexp.MustCompile(`^[+-]?[0-9]+$`)
	decimalSyntax     = regexp.MustCompile(`^[+-]?[0-9]*\.[0-9]+$`)
	doubleSyntax      = regexp.MustCompile(`^[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)[eE][+-]?[0-9]+$`)
	// A word is a run without spaces, except for those of a leading string.
	patternWordSyntax = regexp.MustCompile(`(?s)("(\\.|[^"\\])*"|'(\\.|[^'\\])*')\S*|\S+`)
)

// parseIRI reads <iri>, prefix:name, or an IRI with "://" written bare.
func (n notation) parseIRI(text string) (string, error) {
	prefix, local, hasColon := strings.Cut(text, ":")
	namespace, declared := n[prefix]
	iri := text
	switch {
	case strings.HasPrefix(text, "<") && strings.HasSuffix(text, ">"):
		iri = text[1 : len(text)-1]
	case !hasColon || !prefixSyntax.MatchString(prefix):
		return "", fmt.Errorf("%q is not an IRI; write prefix:name or <http://...>", text)
	case strings.HasPrefix(local, "//"):
	case declared:
		iri = namespace + local
	default:
		return "", fmt.Errorf("the prefix %q is not declared under prefixes", prefix)
	}
	if !absoluteIRISyntax.MatchString(iri) {
		return "", fmt.Errorf("%q is not an absolute IRI", iri)
	}
	return iri, nil
}

// parsePattern reads a triple pattern written as in SPARQL.
func (n notation) parsePattern(text string) (Pattern, error) {
	words := patternWordSyntax.FindAllString(strings.TrimSuffix(strings.TrimSpace(text), "."), 4)
	var pattern Pattern
	if len(words) != len(pattern) {
		return pattern, errors.New(`a pattern is a subject, a predicate and an object, such as "?s rdf:type ?o"`)
	}
	if words[Pre] == "a" {
		words[Pre] = "<" + rdf.RDFType + ">"
	}
	for i, word := range words {
		if variableSyntax.MatchString(word) {
			pattern[i].Var = word[1:]
			continue
		}
		term, err := n.parseTerm(word)
		if err != nil {
			return pattern, err
		}
		if term.Kind == rdf.Literal && Position(i) != Obj {
			return pattern, fmt.Errorf("the literal %s can only be an object", word)
		}
		pattern[i].Term = term
	}
	return pattern, nil
}

func (n notation) parseTerm(word string) (rdf.Term, error) {
	switch {
	case word[0] == '"' || word[0] == '\'':
		return n.parseLiteral(word)
	case word[0] == '[' || strings.HasPrefix(word, "_:"):
		return rdf.Term{}, errors.New("a pattern cannot name a blank node; use a variable")
	case word[0] == '?' || word[0] == '$':
		return rdf.Term{}, fmt.Errorf("%q is not a variable; its name takes letters, digits and _", word)
	case word == "true" || word == "false":
		return rdf.NewLiteral(word, rdf.XSDBoolean), nil
	case integerSyntax.MatchString(word):
		return rdf.NewLiteral(word, rdf.XSDInteger), nil
	case decimalSyntax.MatchString(word):
		return rdf.NewLiteral(word, rdf.XSDDecimal), nil
	case doubleSyntax.MatchString(word):
		return rdf.NewLiteral(word, rdf.XSDDouble), nil
	}
	iri, err := n.parseIRI(word)
	return rdf.NewIRI(iri), err
}

func (n notation) parseLiteral(word string) (rdf.Term, error) {
	quote, rest := word[0], word[1:]
	var lexical strings.Builder
	for rest != "" && rest[0] != quote {
		if strings.HasPrefix(rest, `\"`) || strings.HasPrefix(rest, `\'`) {
			lexical.WriteByte(rest[1])
			rest = rest[2:]
			continue
		}
		char, _, tail, err := strconv.UnquoteChar(rest, quote)
		if err != nil {
			return rdf.Term{}, fmt.Errorf("the string %s holds a bad escape", word)
		}
		lexical.WriteRune(char)
		rest = tail
	}
	if rest == "" {
		return rdf.Term{}, fmt.Errorf("the string %s is not closed", word)
	}
	switch suffix := rest[1:]; {
	case suffix == "":
		return rdf.NewString(lexical.String()), nil
	case languageSyntax.MatchString(suffix):
		return rdf.NewLangString(lexical.String(), suffix[1:]), nil
	case strings.HasPrefix(suffix, "^^"):
		datatype, err := n.parseIRI(suffix[2:])
		return rdf.NewLiteral(lexical.String(), datatype), err
	default:
		return rdf.Term{}, fmt.Errorf("expected @language or ^^datatype after the string, found %q", suffix)
	}
}

// formatIRI returns the shortest spelling of iri.
func (n notation) formatIRI(iri string) string {
	best := "<" + iri + ">"
	for prefix, namespace := range n {
		local, ok := strings.CutPrefix(iri, namespace)
		if !ok || !plainLocalSyntax.MatchString(local) {
			continue
		}
		if name := prefix + ":" + local; len(name) < len(best) || len(name) == len(best) && name < best {
			best = name
		}
	}
	return best
}

// formatType spells an attribute's type or an entry of Relation.Objects.
func (n notation) formatType(keywordOrIRI string) string {
	if !strings.Contains(keywordOrIRI, ":") {
		return keywordOrIRI
	}
	return n.formatIRI(keywordOrIRI)
}

var literalEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`, "\r", `\r`, "\t", `\t`)

func (n notation) formatPattern(pattern Pattern) string {
	words := make([]string, len(pattern))
	for i, slot := range pattern {
		quoted := `"` + literalEscaper.Replace(slot.Term.Value) + `"`
		switch {
		case slot.Var != "":
			words[i] = "?" + slot.Var
		case slot.Term.Kind == rdf.Blank: // only in the pattern of a data-driven table
			words[i] = "_:" + slot.Term.Value
		case slot.Term.Kind == rdf.IRI:
			words[i] = n.formatIRI(slot.Term.Value)
		case slot.Term.Lang != "":
			words[i] = quoted + "@" + slot.Term.Lang
		case slot.Term.Datatype == rdf.XSDString:
			words[i] = quoted
		default:
			words[i] = quoted + "^^" + n.formatIRI(slot.Term.Datatype)
		}
	}
	return strings.Join(words, " ")
}

// FormatPattern spells a pattern as the schema's file would.
func (l *Logical) FormatPattern(pattern Pattern) string {
	return newNotation(l.Prefixes).formatPattern(pattern)
}

// FormatType spells an attribute's type as the schema's file would.
func (l *Logical) FormatType(keywordOrIRI string) string {
	return newNotation(l.Prefixes).formatType(keywordOrIRI)
}

// ParsePattern parses a triple pattern. It looks for each prefix in the schema first, and then among the others.
func (l *Logical) ParsePattern(text string, others map[string]string) (Pattern, error) {
	n := newNotation(others)
	maps.Copy(n, l.Prefixes)
	return n.parsePattern(text)
}

// Namespaces returns the prefixes that the schema's file may use.
func (l *Logical) Namespaces() map[string]string { return newNotation(l.Prefixes) }
