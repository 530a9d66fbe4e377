package web_test

import (
	"net/url"
	"os"
	"path/filepath"
	"testing"
)

func TestWorkAcrossSessions(t *testing.T) {
	b := openWorkbench(t, "")
	b.expectStatus(401)
	endSession := func() {
		evaluate[bool](b, `fetch("api/v1/session", { method: "DELETE", headers: { "X-Requested-With": "relrdf" } }).then((r) => r.ok)`)
	}
	signInAgain := func() {
		b.fill("User name", "root")
		b.fill("Password", password)
		b.click("Sign in")
		b.see("Sign out")
	}

	b.open("#/stores/s/query?q=" + url.QueryEscape("ASK { SERVICE <"+b.url+"/stores/s/sparql> {} }"))
	b.see("was not run. It may use SERVICE")

	b.runSPARQL("SELECT ?unsaved {}")
	b.see("1 row in")
	endSession()
	evaluate[bool](b, `location.hash = "#/stores/s/overview", true`)
	signInAgain()
	b.click("Query")
	b.see("SELECT ?unsaved")

	file := filepath.Join(t.TempDir(), "a.nt")
	b.check(os.WriteFile(file, []byte("<urn:a> <urn:p> <urn:b> .\n"), 0o600))
	b.click("Load")
	b.see("No loads yet")
	b.upload("Choose files", file)
	endSession()
	evaluate[bool](b, `probe.find("Start load").click(), true`)
	signInAgain()

	b.until("localStorage.length === 1")
	b.click("Sign out")
	b.see("User name")
	if kept := evaluate[string](b, "JSON.stringify([localStorage, sessionStorage])"); kept != "[{},{}]" {
		t.Errorf("after signing out the browser keeps %s", kept)
	}
}
