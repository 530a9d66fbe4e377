package rdf_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/rdf"
)

func TestJSONLD(t *testing.T) {
	values := func(text string) string { return `{"@id": "a:s", "a:p": ` + text + `}` }
	assertReads(t, []readCase{
		{rdf.JSONLD, values(`[12345678901234567890123, 2.0, 12.50, 1e21, -0, true]`),
			`:s :p 12345678901234567890123, 2, 1.25E1, 1.0E21, 0, true .`},
		{
			rdf.JSONLD,
			values(`[{"@value": "01.50", "@type": "` + rdf.XSDDouble +
				`"}, {"@value": "é\ud83d\ude00\ufffd#", "@language": "EN"}]`),
			`:s :p "01.50"^^xsd:double, "é😀\uFFFD#"@en .`,
		},
		{rdf.JSONLD, values(`{"@list": [{"@list": []}, {"@id": "_:anon-1"}]}`), `:s :p (() []) .`},
		{rdf.JSONLD, values(`{"@type": "@json", "@value": {"é": [1.0, null], "b": "<\u001f"}}`),
			`:s :p '{"b":"<\\u001f","é":[1,null]}'^^rdf:JSON .`},
		{
			rdf.JSONLD,
			`{"@context": {"@version": 1.1, "@vocab": "#"}, "@id": "../é%C3%A9", "größe": 1, "@type": "C"}`,
			`<http://base/é%C3%A9> <http://base/dir/file#größe> 1; a <http://base/dir/file#C> .`,
		},
		{
			rdf.JSONLD,
			`{"@id": "a:g", "@graph": {"@id": "a:o", "@reverse": {"a:p": {"@id": "a:s"}}}, "@included": {"@id": "a:i", "a:p": 1}}`,
			`:g { :s :p :o } :i :p 1 .`,
		},
		{rdf.JSONLD, `{"@context": {"@base": "http://h//a///b"}, "@id": "c//d", "a:p": "//x//"}`,
			`<http://h//a///c//d> :p "//x//" .`},
		{rdf.JSONLD, `{"@context": {"@base": "urn:a", "unused": {"@id": "@nest", "@context": {}}}, "@id": "#b", "a:p": 1}`, `<urn:a#b> :p 1 .`},
		{rdf.JSONLD, `{"@context": {"@base": "urn:a"}, "@id": "b", "a:p": 1}`, `<urn:b> :p 1 .`},
		{rdf.JSONLD, `{"@graph": [{"@id": "s", "p": 1}], "@id": "g", "@context": {"@vocab": "a:", "@base": "a:"}}`,
			`:g { :s :p 1 }`},
	})
	assertErrors(t, []readCase{
		{rdf.JSONLD, "{\n \"é\": tru }", `in:2:7: expected a JSON value, found "tru"`},
		{rdf.JSONLD, "[{},\n", "in:2:1: expected a JSON value, found the end of the file"},
		{rdf.JSONLD, `{"a:p": 01}`, `in:1:9: expected a JSON value, found "01"`},
		{rdf.JSONLD, `{"a:p": 1,}`, `in:1:11: expected a key in double quotes, found "}"`},
		{rdf.JSONLD, "{}\r\n{}", `in:2:1: expected the end of the file`},
		{rdf.JSONLD, `{"a:p": "\x"}`, "in:1:9: invalid character 'x' in string escape"},
		{rdf.JSONLD, "{\"a:p\": 1,\n \"a:p\": 2}", `in:2:2: key "a:p" is repeated`},
		{rdf.JSONLD, "[\n\"\xff\"]", "in:2:2: invalid UTF-8"},
		{rdf.JSONLD, `{"a:p": "\ud83d"}`, "in:1:9: the string holds half a surrogate pair"},
		{rdf.JSONLD, `"a:document"`, "in:1:1: expected a JSON-LD document, which is an object or an array"},
		{rdf.JSONLD, `{"@id": "s", "a:p": 1}`, `in:1:2: IRI "s" is not absolute`},
		{rdf.JSONLD, `{"@id": 1}`, "in:1:2: invalid @id value"},
		{rdf.JSONLD, values(`{"@value": "x", "@language": "a b"}`), `in:1:24: "a b" is not a language tag`},
	})
}

const vocabularyContext = `{"@context": {"@vocab": "a:"}}`

// assertContext expects an error that holds want, or success if want is "".
func assertContext(t *testing.T, address string, allowed []string, want string) {
	t.Helper()
	node := fmt.Sprintf(`{"@context": %q, "@id": "a:s", "p": 1}`, address)
	quads, err := read(rdf.JSONLD, "["+node+","+node+"]", rdf.ReaderOptions{AllowedContexts: allowed})
	if want == "" && (err != nil || len(quads) != 2 || quads[0].Predicate.Value != "a:p") ||
		want != "" && !strings.Contains(fmt.Sprint(err), want) || strings.Contains(fmt.Sprint(err), "secret") {
		t.Errorf("%s with %v allowed: %v, %v; want %q", address, allowed, quads, err, want)
	}
}

const notAllowed = "not among the allowed contexts"

func TestRemoteContexts(t *testing.T) {
	var private, plain atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body := vocabularyContext
		switch r.URL.Path {
		case "/ok/plain":
			plain.Add(1)
		case "/ok/includes":
			body = `{"@context": ["plain"]}`
		case "/ok/loop":
			body = `{"@context": "loop"}`
		case "/ok/imports-private":
			body = `{"@context": {"@version": 1.1, "@import": "/private"}}`
		case "/ok/page":
			w.Header().Set("Link", `</ok/plain>; rel="alternate"; type="application/ld+json"`)
			body = "<html>"
		case "/ok/moved":
			http.Redirect(w, r, r.URL.RawQuery, http.StatusFound)
		case "/ok/missing":
			w.WriteHeader(http.StatusNotFound)
		default:
			private.Add(1)
		}
		_, _ = w.Write([]byte(body))
	}))
	defer server.Close()
	folder := server.URL + "/ok/"
	assertContext(t, folder+"plain", nil, notAllowed)
	assertContext(t, strings.Replace(folder, "//", "//me:secret@", 1)+"plain", nil, notAllowed)
	assertContext(t, folder+"plain", []string{folder + "pla"}, notAllowed)
	assertContext(t, folder+"plain", []string{folder + "plain"}, "")
	if plain.Load() != 1 {
		t.Errorf("the context was fetched %d times, want once", plain.Load())
	}
	for name, want := range map[string]string{
		"includes": "", "page": "", "moved?/ok/plain": "", "loop": "includes itself", "missing": "status 404",
		"moved?/private": notAllowed, "../private": notAllowed, "%2e%2e/private": notAllowed,
		"imports-private": notAllowed,
	} {
		assertContext(t, folder+name, []string{folder}, want)
	}
	if private.Load() != 0 {
		t.Error("a context that was not allowed was fetched")
	}
}

func TestFileContexts(t *testing.T) {
	inside, outside := t.TempDir(), t.TempDir()
	for _, folder := range []string{inside, outside} {
		if err := os.WriteFile(filepath.Join(folder, "é.jsonld"), []byte(vocabularyContext), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	folder, err := iri.FromPath(inside)
	if err != nil {
		t.Fatal(err)
	}
	file := folder + "/é.jsonld"
	assertContext(t, file, nil, notAllowed)
	assertContext(t, filepath.Join(inside, "é.jsonld"), nil, notAllowed)
	assertContext(t, file, []string{file}, "")
	assertContext(t, file, []string{folder + "/"}, "")
	if err := os.Symlink(outside, filepath.Join(inside, "link")); err != nil {
		t.Skip(err)
	}
	assertContext(t, folder+"/link/é.jsonld", []string{folder + "/"}, "escapes")
}
