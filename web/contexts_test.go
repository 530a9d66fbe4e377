package web_test

import (
	"os"
	"path/filepath"
	"testing"
)

func TestLoadingJSONLDWithALocalContext(t *testing.T) {
	b := newBrowser(t)
	b.createStore("s", "")
	b.signIn("ann", true)
	b.open("#/stores/s/load")
	context := filepath.Join(t.TempDir(), "context.json")
	b.check(os.WriteFile(context, []byte(`{"@context": {"name": "urn:name"}}`), 0o600))
	b.click("Add a JSON-LD context")
	b.fill("JSON-LD context URL", "https://example.invalid/context")
	b.upload("Its local copy", context)
	b.audit()
	b.loadFile("a.jsonld",
		`{"@context": "https://example.invalid/context", "@id": "urn:a", "name": "A", "nickname": "B"}`)
	b.see("Loaded 1 new quad")
	b.see("nickname")
}
