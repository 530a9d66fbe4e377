package web_test

import (
	"fmt"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
)

func TestAStaleFormUndoesNothing(t *testing.T) {
	b := newBrowser(t)
	b.signIn("root", true)
	b.rest("POST", "/api/v1/users", "application/json", `{"name": "ann", "admin": true}`)
	b.click("Users")
	b.click("Edit ann")
	b.rest("PATCH", "/api/v1/users/ann", "application/json", `{"admin": false}`)
	b.fill("New password", password)
	b.expectStatus(http.StatusPreconditionFailed)
	b.click("Save")
	b.see("Someone has changed this meanwhile")
	b.see("None")
	b.click("Save")
	b.see("Saved ann.")
	if ann := b.rest("GET", "/api/v1/users/ann", "", ""); !strings.Contains(ann, `"admin":false`) {
		t.Errorf("the user is %s", ann)
	}
}

func TestChangingABackendsURL(t *testing.T) {
	b := newBrowser(t)
	b.signIn("root", true)
	b.rest("POST", "/api/v1/backends", "application/json",
		fmt.Sprintf(`{"name": "far", "url": %q}`, filepath.Join(t.TempDir(), "old.db")))
	b.click("Backends")
	b.click("Change URL of the backend far")
	b.audit()
	b.fill("URL", filepath.Join(t.TempDir(), "new.db"))
	b.click("Save URL")
	b.see("Changed the URL of the backend far.")
	b.see("new.db")
}
