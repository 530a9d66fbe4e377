// Package yamlfile parses YAML files that people write by hand. Its errors say where the mistake is and how to correct
// it.
package yamlfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"regexp"

	"go.yaml.in/yaml/v4"

	"github.com/relrdf/relrdf/rdf"
)

// Parse returns the root of a file's one document, which may be JSON. The root is
// nil if the file is empty. Repeated keys are left for the caller to find.
func Parse(name string, text []byte) (*yaml.Node, *rdf.SyntaxError) {
	if json.Valid(text) {
		text = jsonEscapeSyntax.ReplaceAllFunc(text, respellJSONEscape)
	}
	documents := yaml.NewDecoder(bytes.NewReader(text))
	var first, second yaml.Node
	err := documents.Decode(&first)
	if errors.Is(err, io.EOF) {
		return nil, nil
	}
	if err == nil {
		if err = documents.Decode(&second); errors.Is(err, io.EOF) {
			return first.Content[0], nil
		}
	}
	at := yaml.Mark{Line: second.Line, Column: second.Column}
	cause := "a second YAML document starts here; a file holds one"
	if err != nil {
		at, cause = explain(string(text), err)
		cause = "not valid YAML: " + cause
	}
	return nil, &rdf.SyntaxError{Name: name, Line: at.Line, Column: at.Column, Cause: cause}
}

var jsonEscapeSyntax = regexp.MustCompile(`\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\.`)

// respellJSONEscape resolves the escapes that the YAML library does not know:
// the solidus and surrogate pairs.
func respellJSONEscape(escape []byte) []byte {
	var char string
	if (escape[1] == '/' || len(escape) > 2) && json.Unmarshal([]byte(`"`+string(escape)+`"`), &char) == nil {
		return []byte(char)
	}
	return escape
}
