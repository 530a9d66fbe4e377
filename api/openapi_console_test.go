package api

import (
	"encoding/json"
	goflag "flag"
	"os"
	"testing"
)

var rewriteConsoleDocument = goflag.Bool("update", false, "rewrite web/openapi.json")

// The console's types are generated from a copy of the document, so that npm needs neither Go nor a server.
// The copy holds only the schemas, which are all that the console uses.
func TestConsoleHasTheCurrentSchemas(t *testing.T) {
	const path = "../web/openapi.json"
	served := startServer(t, Config{}).openAPI()
	want, err := json.MarshalIndent(jsonObject{
		"openapi":    served["openapi"],
		"info":       jsonObject{"title": "The schemas of relrdf's OpenAPI document", "version": "v1"},
		"components": jsonObject{"schemas": served.at(served["components"], "schemas")},
	}, "", "  ")
	if err != nil {
		t.Fatal(err)
	}
	want = append(want, '\n')
	if *rewriteConsoleDocument {
		if err := os.WriteFile(path, want, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	got, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if string(got) != string(want) {
		t.Errorf(`web/openapi.json is stale; run "go test ./api -run %s -update", then "npm run build" in web`,
			t.Name())
	}
}
