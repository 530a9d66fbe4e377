package lexical

import "testing"

func TestNumber(t *testing.T) {
	for s, want := range map[string]struct {
		datatype string
		length   int
	}{
		"1.": {xsd + "integer", 1}, "-1.e+3x": {xsd + "double", 6}, ".5.": {xsd + "decimal", 2},
		"1e": {xsd + "integer", 1}, ".e1": {}, "+": {}, "": {},
	} {
		if datatype, length := Number(s); datatype != want.datatype || length != want.length {
			t.Errorf("Number(%q) = %s, %d", s, datatype, length)
		}
	}
}

func TestLocalName(t *testing.T) {
	for s, want := range map[string]string{
		"a.b. ": "a.b", `a\.. `: "a.", "%41:é;": "%41:é", "a%4": "a", "-a": "", ".a": "", "_1-": "_1-",
	} {
		if got, _ := LocalName(s); got != want {
			t.Errorf("LocalName(%q) = %q, want %q", s, got, want)
		}
	}
}

func TestEscapes(t *testing.T) {
	const text = "a\"\\\n\x00\x7fé"
	quoted := string(AppendQuoted(nil, text))
	if quoted != `"a\"\\\n\u0000\u007Fé"` {
		t.Errorf("quoted as %s", quoted)
	}
	if got, _, err := Unescape(quoted[1 : len(quoted)-1]); got != text || err != nil {
		t.Errorf("Unescape = %q, %v", got, err)
	}
	for _, bad := range []string{`\ta\q`, `\ta\uD800`, `\ta\u12`, `\ta\U00110000`, `\ta\`, `\ta\u+123`} {
		if _, offset, err := Unescape(bad); err == nil || offset != 3 {
			t.Errorf("Unescape(%q): offset %d, %v", bad, offset, err)
		}
	}
}
