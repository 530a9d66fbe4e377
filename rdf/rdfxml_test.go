package rdf_test

import (
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/relrdf/relrdf/rdf"
)

func description(content string) string {
	return xmlRoot + "\n<rdf:Description rdf:about='a:s'>\n" + content + "</rdf:Description></rdf:RDF>"
}

func inUTF16(order binary.AppendByteOrder, text string) string {
	var out []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		out = order.AppendUint16(out, unit)
	}
	return string(out)
}

func TestRDFXML(t *testing.T) {
	declaration := func(encoding string) string { return "<?xml version='1.0' encoding='" + encoding + "'?>" }
	assertReads(t, []readCase{
		{rdf.RDFXML, declaration("ISO-8859-1") + description("<p>\xe9</p>"), `:s :p "é" .`},
		{rdf.RDFXML, declaration("Shift_JIS") + description("<p>\x93\xfa</p>"), `:s :p "日" .`},
		{rdf.RDFXML, inUTF16(binary.LittleEndian, "\uFEFF"+declaration("UTF-16")+description("<p>é😀\uFFFD</p>")),
			`:s :p "é😀\uFFFD" .`},
		{rdf.RDFXML, inUTF16(binary.BigEndian, declaration("UTF-16BE")+description("<p>é</p>")), `:s :p "é" .`},
		{rdf.RDFXML, description("<p>a\r\n&#13;<!-- > --><![CDATA[<&>]]>&lt;</p><q rdf:value='a\r\n\tb&#10;>'/>"),
			`:s :p "a\n\r<&><"; :q [ rdf:value "a  b\n>" ] .`},
		{
			rdf.RDFXML,
			`<!DOCTYPE r SYSTEM "unread.dtd" [<!-- ' --><!ENTITY a "a:"><!ENTITY b '&a;b&#38;#38;]'><!ENTITY a "x"><!ELEMENT p ANY>]>` +
				description(`<p rdf:resource="&b;"/><p>&b;</p>`),
			`:s :p <a:b&]>, "a:b&]" .`,
		},
		{
			rdf.RDFXML,
			description(`<p xmlns:u="u:" xmlns:v="v:" rdf:parseType="Literal"><b v:z='"' a="1"><v:c/><!--c--><i xmlns="">&gt;</i></b><v:c xml:lang="en"/><?pi  x?></p>`),
			`:s :p '<b xmlns="a:" xmlns:v="v:" a="1" v:z="&quot;"><v:c></v:c><!--c--><i xmlns="">&gt;</i></b><v:c xmlns:v="v:" xml:lang="en"></v:c><?pi x?>'^^rdf:XMLLiteral .`,
		},
		{rdf.RDFXML, description(`<p rdf:nodeID="anon-1"/><p rdf:parseType="Resource"/><p xml:lang="EN"/>`),
			`:s :p [], [], ""@en .`},
	})
}

func TestRDFXMLErrors(t *testing.T) {
	doctype := func(subset string) string { return "<!DOCTYPE r [" + subset + "]>" }
	laughs := `<!ENTITY e0 "` + strings.Repeat("ha", 500) + `">`
	for i := range 9 {
		laughs += fmt.Sprintf(`<!ENTITY e%d "%s">`, i+1, strings.Repeat(fmt.Sprintf("&e%d;", i), 10))
	}
	assertErrors(t, []readCase{
		{rdf.RDFXML, description("<p>x</q>"), `in:3:5: expected </p>, found "</q>"`},
		{rdf.RDFXML, description("<p>a & b</p>"), "in:3:6: '&' must be written &amp;"},
		{rdf.RDFXML, description("<p>\x01</p>"), "in:3:4: character U+0001 is not allowed"},
		{rdf.RDFXML, description("<p>\xe9</p>"), "in:3:4: invalid UTF-8"},
		{rdf.RDFXML, description("<u:p/>"), `in:3:2: prefix "u" is not declared`},
		{rdf.RDFXML, description("<p rdf:ID='a' rdf:ID='b'/>"), "in:3:15: attribute rdf:ID is repeated"},
		{rdf.RDFXML, description("<p\n rdf:resource='a:b c'/>"), "in:4:2: character ' ' is not allowed in IRI"},
		{rdf.RDFXML, description("<p>x<C/></p>"), "in:3:5: text and elements can be mixed only"},
		{rdf.RDFXML, description("<p><C/><C/></p>"), "in:3:8: a property element can hold only one"},
		{rdf.RDFXML, description("<p rdf:resource='a:o'>x</p>"), "in:3:24: a property element whose attributes"},
		{rdf.RDFXML, description("") + "<C/>", "in:3:29: an XML document has only one root"},
		{rdf.RDFXML, xmlRoot + "\n<C>", "in:2:4: the file ends inside <C>"},
		{rdf.RDFXML, "<?xml version='1.0' encoding='nope'?>", `in:1:1: unknown encoding "nope"`},
		{rdf.RDFXML, "<?xml version='1.0' encoding='US-ASCII'?>" + description("<p>\xe9</p>"),
			"in:3:4: invalid US-ASCII"},
		{rdf.RDFXML, inUTF16(binary.BigEndian, "<!--") + "\xD8\x00\x00x", "in:1:5: invalid UTF-16"},
		{rdf.RDFXML, doctype(`<!ENTITY e SYSTEM "other.txt">`) + description("<p>&e;</p>"),
			"in:3:4: entity &e; is external"},
		{rdf.RDFXML, doctype(`<!ENTITY e "&e;">`) + description("<p>&e;</p>"), "in:3:4: entity &e; refers to itself"},
		{rdf.RDFXML, doctype(`<!ENTITY e "<C/>">`) + description("<p>&e;</p>"), "in:3:4: entity &e; holds markup"},
		{rdf.RDFXML, doctype(laughs) + description("<p>&e9;</p>"), "in:3:4: entities expand past the limit of 16 MiB"},
		{rdf.RDFXML, doctype(`<!ATTLIST p xml:lang CDATA "en">`),
			"in:1:14: default attribute values are not supported"},
	})
}
