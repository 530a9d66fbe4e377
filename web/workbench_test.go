package web_test

import (
	"fmt"
	"net/url"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

func openWorkbench(t *testing.T, trig string) *browser {
	t.Helper()
	b := newBrowser(t)
	b.createStore("s", trig)
	b.signIn("root", true)
	b.open("#/stores/s/query")
	return b
}

func (b *browser) runSPARQL(text string) {
	b.t.Helper()
	b.fill("SPARQL", text)
	b.click("Run")
}

func TestWorkbenchEditor(t *testing.T) {
	b := openWorkbench(t, `<urn:a> <http://www.w3.org/2000/01/rdf-schema#label> "Ada" .`)

	b.fill("SPARQL", "SELECT *\n{ ?s ?p '🌍', no:where }")
	b.see("Line 2, column 14")
	b.until(`document.querySelector(".cm-lintRange-error")?.textContent === "no:where"`)
	b.click("Run")
	b.see("Nothing was run")
	b.audit()

	b.fill("SPARQL", "SELECT ?o { ?s rdfs:l")
	b.press("a")
	b.see("rdfs:label")
	// The editor ignores a click while it is refreshing the list, and closes the list when it takes one.
	b.until(`(document.querySelector("[role=option]")?.dispatchEvent(new MouseEvent("mousedown", { bubbles: true })),
		document.querySelector(".cm-content").textContent.includes("PREFIX"))`)
	b.see("PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>")
	b.press(" ?o }" + kb.Tab)
	b.until(`document.activeElement.textContent === "Run"`)
	b.press(kb.Enter)
	b.see("Ada")

	b.open("#/stores/s/query?q=" + url.QueryEscape("DELETE WHERE { ?s ?p ?o }"))
	b.see("was not run. It changes the store.")
	b.click("Run")
	b.see("0 quads inserted, 1 deleted")
}

func TestWorkbenchShowsMarkupAsText(t *testing.T) {
	const markup, script = `<img src=x onerror=alert(1)>`, "javascript:alert('&lt;b&gt;')"
	b := openWorkbench(t, `<urn:a> <urn:p> "`+markup+`"@en, <`+script+`> . <urn:named> { <`+script+
		`> <urn:q> "</td><script>alert(2)</script>" }`)
	harmless := func() {
		t.Helper()
		const found = `[...document.querySelectorAll('main :is(img, script, b, a[href]:not([href^="#/"]))')].map((e) => e.outerHTML).join()`
		if elements := evaluate[string](b, found); elements != "" {
			t.Errorf("data became %s", elements)
		}
		b.audit()
	}
	b.runSPARQL("CONSTRUCT WHERE { ?s ?p ?o }")
	b.see(markup)
	harmless()
	b.click("Picture")
	b.until(`document.querySelector(".picture canvas")`)
	b.click("Table")

	b.click(script)
	b.see("</td><script>alert(2)</script>")
	b.see("urn:named")
	b.see("urn:a")
	harmless()
	evaluate[bool](b, "history.back(), true")
	b.see("CONSTRUCT WHERE")
	b.see(markup)

	b.open("#/stores/s/resource?iri=" + url.QueryEscape("urn:a> ?p ?o } UNION { <urn:"+markup))
	b.see("cannot be looked up")
	harmless()
}

func TestWorkbenchPagesLargeAnswers(t *testing.T) {
	b := openWorkbench(t, "")
	var digits strings.Builder
	for _, name := range "abcde" {
		fmt.Fprintf(&digits, "VALUES ?%c { 0 1 2 3 4 5 6 7 8 9 } ", name)
	}
	b.runSPARQL("SELECT ?a { " + digits.String() + "}")
	b.see("100,000 rows in")
	b.click("Last")
	b.see("99,951–100,000 of 100,000")
	if rows := evaluate[int](b, `document.querySelectorAll("tbody tr").length`); rows != 50 {
		t.Errorf("the page has %d rows, want 50", rows)
	}
	if strings.Contains(b.text(), "The answer is longer") {
		t.Error("a whole answer is said to be cut")
	}

	b.runSPARQL("SELECT ?a { VALUES ?f { 0 1 } " + digits.String() + "}")
	b.see("this page stops at 100,000 rows")

	// A proxy may end a body neatly although the server did not.
	evaluate[bool](b, `{
		const real = fetch;
		window.fetch = async (path, options) => path.endsWith("/query") ? new Response('{"head":{"vars":["a"]},"results":{"bindings":[\n{},\n') : real(path, options);
	} true`)
	b.runSPARQL("SELECT ?a {}")
	b.see("Incomplete: only 1 row arrived")
}
