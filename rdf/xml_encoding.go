package rdf

import (
	"io"
	"regexp"
	"strings"

	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/internal/lexical"
)

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']`)

// decodeXML returns an XML document as UTF-8, and the name of its encoding if
// that was another. A byte order mark overrules the declaration.
func decodeXML(input io.Reader) (io.Reader, string, error) {
	input, name := charset.Unicode(input)
	if name != "" {
		return input, name, nil
	}
	input, head := charset.Peek(input, 256)
	match := declaredEncoding.FindSubmatch(head)
	// A file that is really in UTF-16 was caught above.
	if match == nil || strings.HasPrefix(strings.ToUpper(string(match[1])), "UTF") {
		return input, "", nil
	}
	name = string(match[1])
	declared, _ := ianaindex.IANA.Encoding(name)
	if declared == nil {
		declared, _ = htmlindex.Get(name)
	}
	if declared == nil {
		return nil, "", errorAt(lexical.Position{}, "unknown encoding %q", name)
	}
	return charset.Decode(input, declared), name, nil
}
