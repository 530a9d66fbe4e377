package web_test

import (
	"os"
	"path/filepath"
	"testing"
)

// loadFile sends a file through the form of the open page.
func (b *browser) loadFile(name, content string) {
	b.t.Helper()
	path := filepath.Join(b.t.TempDir(), name)
	b.check(os.WriteFile(path, []byte(content), 0o600))
	b.upload("Choose files", path)
	b.see(name)
	b.click("Start load")
}

func TestTheSampleStoreInOneClick(t *testing.T) {
	b := newBrowser(t)
	b.signIn("ann", true)
	b.click("Create a sample store")
	b.until(`location.hash === "#/stores/sample/query"`)

	b.open("#/stores/sample")
	b.see("sample_Body")
	b.see("sizes are estimates")
	b.see(":Satellite")
	b.audit()

	b.open("#/stores/sample/layout")
	b.fill("Triple pattern", "?s :radius ?o")
	b.see("The relation Body holds every match")
	b.audit()
	b.fill("Triple pattern", "?s nowhere:p ?o")
	b.see(`the prefix "nowhere" is not declared`)
}

func TestABadFileAndAnUnload(t *testing.T) {
	b := newBrowser(t)
	b.createStore("s", "<urn:kept> <urn:p> 0 .")
	b.signIn("ann", true)
	b.open("#/stores/s/load")

	b.loadFile("bad.ttl", "<urn:a> <urn:p> 1 .\n<urn:a> <urn:p> \"<b>😀</b>\" ! .\n")
	b.see("bad.ttl, line 2, column 28")
	b.see(`<urn:a> <urn:p> "<b>😀</b>" ! .`)
	b.until(`document.querySelector(".faulty-line mark").textContent === "!"`)
	b.audit()

	b.loadFile("good.ttl", "<urn:a> <urn:p> 1, 2 . <urn:kept> <urn:p> 0 .")
	b.see("Loaded 2 new quads")
	b.click("Unload load 2")
	b.click("Unload")
	b.see("Removed 2 quads")
	b.see("unloaded")
	if got, want := b.rest("GET", "/stores/s/sparql?query=SELECT+%3Fs+%7B%3Fs+%3Fp+%3Fo%7D&format=csv", "", ""),
		"s\r\nurn:kept\r\n"; got != want {
		t.Errorf("the store holds %q, want %q", got, want)
	}
}
