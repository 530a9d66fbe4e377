package web_test

import (
	"net/http"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp/kb"
)

const twoGraphs = `<http://e/open> { <http://e/a> <http://e/p> "for all" } <http://e/closed> { <http://e/a> <http://e/q> "confidential" }`

func TestAdministration(t *testing.T) {
	b := newBrowser(t)
	b.createStore("shop", twoGraphs)
	b.signIn("root", true)

	b.click("Users")
	b.click("New user")
	b.audit()
	b.fill("Name", "reports")
	b.click("Create user")
	b.click("Give a role to reports")
	b.fill("Only these graphs", "<http://e/open>")
	b.click("Save role")
	b.see("read 1 graph")
	b.audit()

	b.click("Tokens")
	b.click("New token")
	b.fill("Label", "<b>nightly</b>")
	b.choose("User", "reports")
	b.click("Create token")
	b.see("Copy the token now")
	secret := evaluate[string](b, `document.querySelector("dialog pre").textContent`)
	b.click("Done")
	b.see("<b>nightly</b>")
	b.audit()
	if status := b.statusWith(secret, "/api/v1/stores/shop"); status != http.StatusOK {
		t.Errorf("the new token gives %d", status)
	}
	b.click("Revoke the token <b>nightly</b>")
	b.click("Revoke")
	b.see("No tokens yet")
	if status := b.statusWith(secret, "/api/v1/stores/shop"); status != http.StatusUnauthorized {
		t.Errorf("the revoked token gives %d", status)
	}

	b.click("Backends")
	b.click("New backend")
	b.fill("Name", "archive")
	b.choose("Database", "SQLite")
	b.fill("Path", filepath.Join(t.TempDir(), "missing", "archive.db"))
	b.click("Test connection")
	b.until(`document.querySelector("dialog [role=alert]")`)
	b.fill("Path", filepath.Join(t.TempDir(), "archive.db"))
	b.click("Test connection")
	b.see("The connection works.")
	b.click("Add backend")
	b.click("Test archive")
	b.see("The connection to archive works.")
	b.audit()

	b.open("#/stores/shop/settings")
	b.click("Check")
	b.see("the catalog agree")
	b.audit()
	b.click("Drop the store shop")
	b.fill("Type its name to confirm", "sho")
	if b.has("Drop") {
		t.Error("a store can be dropped without its name")
	}
	b.press("p" + kb.Enter)
	b.see("Dropped the store shop.")
	if stores := b.rest("GET", "/api/v1/stores", "", ""); strings.Contains(stores, "shop") {
		t.Errorf("the stores are %s", stores)
	}
}

func (b *browser) statusWith(token, path string) int {
	b.t.Helper()
	request, err := http.NewRequestWithContext(b.t.Context(), "GET", b.url+path, nil)
	b.check(err)
	request.Header.Set("Authorization", "Bearer "+token)
	response, err := http.DefaultClient.Do(request)
	b.check(err)
	b.check(response.Body.Close())
	return response.StatusCode
}

func TestStoppingARunningQuery(t *testing.T) {
	b := newBrowser(t)
	b.createStore("shop", "<urn:a> <urn:p> 0, 1, 2, 3, 4, 5, 6, 7, 8, 9 .")
	b.signIn("root", true)
	b.click("Running queries")
	b.see("Nothing is running")
	b.expectStatus(http.StatusServiceUnavailable)
	endless := "SELECT (COUNT(*) AS ?n) {" + strings.Repeat(" [] ?p [] .", 14) + " }"
	evaluate[bool](b, `(fetch("stores/shop/sparql?query=" + encodeURIComponent(`+quote(endless)+
		`)).then(r => r.text()).then(t => window.answer = t), true)`)
	b.see("SELECT (COUNT(*)")
	b.audit()
	b.click("Stop the query on shop")
	b.until(`window.answer?.includes("killed by root")`)
	b.see("Nothing is running")
}

func TestAReadersRights(t *testing.T) {
	b := newBrowser(t)
	b.createStore("shop", twoGraphs)
	b.createStore("payroll", "")
	b.signIn("reader", false)
	b.rest("PUT", "/api/v1/stores/shop/grants/reader", "application/json",
		`{"role": "read", "graphs": ["http://e/open"]}`)
	b.open("/")
	b.see("shop")
	b.open("#/stores/shop/overview")
	b.see("http://e/open")
	b.audit()
	for _, label := range []string{"Schemas", "Backends", "Users", "Load", "Layout", "Settings"} {
		if b.has(label) {
			t.Errorf("a reader is offered %s", label)
		}
	}
	b.open("#/stores/shop/resource?iri=http://e/a")
	b.see("for all")
	for _, place := range []string{"#/stores/shop/resource?iri=http://e/a", "#/stores/shop/overview", "#/"} {
		b.open(place)
		b.gone("Loading…")
		if text := b.text(); strings.Contains(text, "closed") || strings.Contains(text, "confidential") ||
			strings.Contains(text, "payroll") {
			t.Errorf("%s shows\n%s", place, text)
		}
	}
	b.open("#/users")
	b.see("This page is for administrators.")
	b.open("#/stores/shop/settings")
	b.see("your role does not allow it")
}

func TestSigningInAndOutByKeyboard(t *testing.T) {
	b := newBrowser(t)
	b.rest("POST", "/api/v1/users", "application/json", `{"name": "root", "password": "`+password+`", "admin": true}`)
	b.open("/#/account")
	b.until(`probe.focused() === "User name"`)
	b.audit()
	b.expectStatus(http.StatusUnauthorized)
	b.press("root" + kb.Tab + "wrong" + kb.Enter)
	b.see("The credentials are wrong")
	b.fill("Password", password)
	b.press(kb.Enter)
	b.see("Your account")
	b.audit()

	b.press(kb.Tab + kb.Enter) // skips the navigation
	b.press(kb.Tab + password + kb.Tab + "another one" + kb.Tab + "another one" + kb.Enter)
	b.see("Your password has been changed.")
	b.click("Tokens")
	// The focus moves after the page is drawn.
	b.until(`document.activeElement.tagName === "MAIN" && probe.find("New token")`)
	b.press(kb.Tab + kb.Enter)
	b.until(`probe.focused() === "Label"`)
	b.press(kb.Escape)
	b.until(`probe.focused() === "New token"`)

	b.click("Sign out")
	b.until(`probe.find("User name")`)
	b.open("/")
	b.until(`probe.find("User name")`)
}
