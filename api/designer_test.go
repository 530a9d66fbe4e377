package api

import (
	"bytes"
	"mime/multipart"
	"strings"
	"testing"
)

func TestOntologyExclusionsTravelInTheBody(t *testing.T) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	_ = form.WriteField("file",
		"@prefix owl: <http://www.w3.org/2002/07/owl#> . <urn:A> a owl:Class . <urn:B> a owl:Class . <urn:p> a owl:ObjectProperty .")
	_ = form.WriteField("exclude", "urn:B\r\nurn:p")
	_ = form.Close()
	reply := startServer(t, Config{}).must(testRequest{method: "POST", path: "/api/v1/schemas/from-ontology",
		contentType: form.FormDataContentType(), body: body.String()})
	var entry schemaEntry
	reply.decode(&entry)
	if want := `exclude: ["?s rdf:type <urn:B>", "?s <urn:p> ?o"]`; !strings.Contains(entry.Definition, want) ||
		!strings.Contains(entry.Definition, "ClassA") {
		t.Errorf("got %s", entry.Definition)
	}
}
