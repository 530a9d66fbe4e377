package rdf

import (
	"cmp"
	"slices"
	"strings"
)

const rdfXMLLiteral = RDFNamespace + "XMLLiteral"

// These are the escapes of canonical XML, which also protect white space from a parser.
var (
	xmlTextEscapes      = strings.NewReplacer("&", "&amp;", "<", "&lt;", ">", "&gt;", "\r", "&#xD;")
	xmlAttributeEscapes = strings.NewReplacer("&", "&amp;", "<", "&lt;", `"`, "&quot;",
		"\t", "&#x9;", "\n", "&#xA;", "\r", "&#xD;")
)

// canonicalContent reads up to the current element's end tag, and returns the
// content in Exclusive XML Canonicalization with comments.
func (l *xmlLexer) canonicalContent() string {
	var out []byte
	var scopes []int
	rendered := scopedMap{values: map[string]string{"xml": xmlNamespace}}
	for {
		switch l.advance(); l.kind {
		case xmlStart:
			scopes = append(scopes, rendered.scope())
			out = l.appendCanonicalTag(out, &rendered)
		case xmlEnd:
			if len(scopes) == 0 {
				return string(out)
			}
			rendered.restore(scopes[len(scopes)-1])
			scopes = scopes[:len(scopes)-1]
			out = append(out, "</"+l.name.written+">"...)
		case xmlText:
			out = append(out, xmlTextEscapes.Replace(l.value)...)
		case xmlComment:
			out = append(out, "<!--"+l.value+"-->"...)
		case xmlInstruction:
			target := l.value[:ncNameLength(l.value)]
			if data := strings.TrimLeft(l.value[len(target):], xmlSpace); data != "" {
				target += " " + data
			}
			out = append(out, "<?"+target+"?>"...)
		}
		l.checkLength(len(out))
	}
}

// appendCanonicalTag declares the namespaces that the tag uses and that no
// enclosing tag of the literal has declared.
func (l *xmlLexer) appendCanonicalTag(dst []byte, rendered *scopedMap) []byte {
	used := []xmlName{l.name}
	for _, a := range l.attributes {
		if a.prefix != "" {
			used = append(used, a.xmlName)
		}
	}
	slices.SortFunc(used, func(a, b xmlName) int { return cmp.Compare(a.prefix, b.prefix) })
	dst = append(dst, "<"+l.name.written...)
	for _, name := range used {
		if rendered.values[name.prefix] != name.namespace {
			rendered.set(name.prefix, name.namespace)
			dst = appendXMLAttribute(dst, strings.TrimSuffix("xmlns:"+name.prefix, ":"), name.namespace)
		}
	}
	slices.SortFunc(l.attributes, func(a, b xmlAttribute) int {
		return cmp.Or(cmp.Compare(a.namespace, b.namespace), cmp.Compare(a.local, b.local))
	})
	for _, a := range l.attributes {
		dst = appendXMLAttribute(dst, a.written, a.value)
	}
	return append(dst, '>')
}

func appendXMLAttribute(dst []byte, name, value string) []byte {
	dst = append(append(append(dst, ' '), name...), `="`...)
	return append(append(dst, xmlAttributeEscapes.Replace(value)...), '"')
}
