package view

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

// parseTemplate cuts R2RML's template syntax into column names and the texts around them.
func parseTemplate(template string) (texts, columns []string, err error) {
	var part []byte
	inside := false
	for i := 0; i < len(template); i++ {
		switch c := template[i]; {
		case c == '\\':
			if i++; i == len(template) || !strings.Contains(`\{}`, template[i:i+1]) {
				return nil, nil, errors.New(`a backslash must be followed by "{", "}" or another backslash`)
			}
			part = append(part, template[i])
		case c == '{' && !inside:
			texts, part, inside = append(texts, string(part)), nil, true
		case c == '}' && inside && len(part) > 0:
			columns, part, inside = append(columns, string(part)), nil, false
		case c == '}' && inside:
			return nil, nil, errors.New(`"{}" names no column`)
		case c == '{' || c == '}':
			return nil, nil, fmt.Errorf(`unexpected "%c"; write \%c for the character itself`, c, c)
		default:
			part = append(part, c)
		}
	}
	if inside {
		return nil, nil, errors.New(`a "{" is not closed`)
	}
	return append(texts, string(part)), columns, nil
}

var templateEscaper = strings.NewReplacer(`\`, `\\`, `{`, `\{`, `}`, `\}`)

// formatTemplate undoes parseTemplate.
func formatTemplate(texts, columns []string) string {
	var template strings.Builder
	for i, column := range columns {
		template.WriteString(templateEscaper.Replace(texts[i]) + "{" + templateEscaper.Replace(column) + "}")
	}
	return template.String() + templateEscaper.Replace(texts[len(columns)])
}

// iriTemplate returns the rule for a template's IRIs, with the base before a relative one.
func iriTemplate(texts, columns []string, base string) (termRule, error) {
	if !iri.IsAbsolute(texts[0]) {
		// A value never brings a colon, but it may complete a scheme before one.
		if iri.IsAbsolute(strings.Join(texts, "x")) {
			return termRule{}, errors.New("a column cannot be a part of the IRI's scheme")
		}
		texts = append([]string{base + texts[0]}, texts[1:]...)
	}
	if err := iri.Check(strings.Join(texts, "x")); err != nil {
		return termRule{}, fmt.Errorf("it gives no valid IRIs: %w", err)
	}
	if len(columns) == 0 {
		return iriRule(texts[0]), nil
	}
	return termRule{kind: rdf.IRI, texts: texts, columns: columns}, nil
}

// No registered language has a first subtag of more than three letters.
var languageTag = regexp.MustCompile(`^(?i:[a-z]{2,3}|[ix]-[a-z0-9]{1,8})(-[a-zA-Z0-9]{1,8})*$`)

// suggestion ends a message about an unknown name.
func suggestion(name string, known []string) string {
	for _, candidate := range known {
		if strings.EqualFold(candidate, name) {
			return fmt.Sprintf("; did you mean %q?", candidate)
		}
	}
	return ""
}
