package web_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestRelayoutShowsBeforeAndAfter(t *testing.T) {
	b := newBrowser(t)
	b.createStore("s", "<urn:a> a <urn:C> ; <urn:p> 1 .")
	b.rest("POST", "/api/v1/backends", "application/json",
		fmt.Sprintf(`{"name": "away", "url": %q}`, testenv.SQLite(t)))
	b.signIn("ann", true)
	b.open("#/stores/s/settings")
	b.choose("New schema", "hybrid")
	b.choose("New backend", "away")
	b.click("Move store")
	b.see("Moved and verified 2 quads")
	b.see("Before: vertical · Main database")
	b.see("After: hybrid · away")
	b.see("Keep hybrid")
	b.until(`document.querySelector('[aria-label="Tables after"]').children.length > document.querySelector('[aria-label="Tables before"]').children.length`)
	b.audit()
	if store := b.rest("GET", "/api/v1/stores/s", "", ""); !strings.Contains(store, `"away"`) {
		t.Errorf("the store is %s", store)
	}
}
