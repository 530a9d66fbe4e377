package api

import (
	"encoding/json"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	"github.com/google/jsonschema-go/jsonschema"
)

// openAPIDocument is the served document, with look-ups that follow references.
type openAPIDocument jsonObject

func (s *testServer) openAPI() openAPIDocument {
	s.t.Helper()
	return s.must(testRequest{path: "/api/v1/openapi.json"}).object()
}

// at returns the object that keys lead to from node, or nil.
func (d openAPIDocument) at(node any, keys ...string) jsonObject {
	object, _ := node.(jsonObject)
	if reference, ok := object["$ref"].(string); ok {
		object = d.at(jsonObject(d), strings.Split(strings.TrimPrefix(reference, "#/"), "/")...)
	}
	if len(keys) == 0 || object == nil {
		return object
	}
	return d.at(object[keys[0]], keys[1:]...)
}

// operations are keyed like "GET /healthz".
func (d openAPIDocument) operations() map[string]jsonObject {
	operations := map[string]jsonObject{}
	for path, item := range d.at(d["paths"]) {
		for _, method := range []string{"get", "head", "post", "put", "patch", "delete", "options"} {
			if operation := d.at(item, method); operation != nil {
				operations[strings.ToUpper(method)+" "+path] = operation
			}
		}
	}
	return operations
}

// validate checks JSON against a schema of the document. It is stricter than
// the schema, in that an object may have only the properties that are listed.
func (d openAPIDocument) validate(schema any, text string) error {
	encoded, err := json.Marshal(jsonObject{"allOf": []any{schema}, "$defs": d.at(d["components"], "schemas")})
	if err != nil {
		return err
	}
	resolved, err := strictSchema(strings.ReplaceAll(string(encoded), "#/components/schemas/", "#/$defs/"))
	if err != nil {
		return err
	}
	var value any
	if err := json.Unmarshal([]byte(text), &value); err != nil {
		return err
	}
	return resolved.Validate(value)
}

// strictSchemas caches strictSchema, since resolving a schema takes far longer than a request.
var strictSchemas sync.Map

// strictSchema compiles a JSON schema, in which it closes the objects of the definitions.
func strictSchema(text string) (*jsonschema.Resolved, error) {
	if cached, ok := strictSchemas.Load(text); ok {
		return cached.(*jsonschema.Resolved), nil
	}
	var root jsonschema.Schema
	if err := json.Unmarshal([]byte(text), &root); err != nil {
		return nil, err
	}
	for _, definition := range root.Defs {
		if definition.Properties != nil && definition.AdditionalProperties == nil {
			definition.AdditionalProperties = &jsonschema.Schema{Not: &jsonschema.Schema{}}
		}
	}
	resolved, err := root.Resolve(nil)
	if err == nil {
		strictSchemas.Store(text, resolved)
	}
	return resolved, err
}

// checkExchange compares a request and its reply with a route's description.
func (d openAPIDocument) checkExchange(t *testing.T, route string, request testRequest, reply testReply) {
	t.Helper()
	operation := d.operations()[route]
	if body, ok := request.body.(jsonObject); ok {
		text, _ := json.Marshal(body)
		if schema := d.at(operation, "requestBody", "content", "application/json")["schema"]; schema == nil {
			t.Errorf("OpenAPI gives %s no JSON body", route)
		} else if err := d.validate(schema, string(text)); err != nil {
			t.Errorf("the request %s: %v", text, err)
		}
	}
	response := d.at(operation, "responses", strconv.Itoa(reply.status))
	if response == nil && reply.status >= 400 {
		response = d.at(operation, "responses", "default")
	}
	content := d.at(response, "content", reply.mediaType())
	if content == nil {
		content = d.at(response, "content", "*/*")
	}
	switch {
	case response == nil:
		t.Errorf("OpenAPI does not give %s the status %d", route, reply.status)
	case reply.body == "":
	case content == nil:
		t.Errorf("OpenAPI does not give %s a reply %d of type %s", route, reply.status, reply.mediaType())
	case content["schema"] != nil:
		if err := d.validate(content["schema"], reply.body); err != nil {
			t.Errorf("the reply %.600s: %v", reply.body, err)
		}
	}
}

func TestOpenAPIIsWellFormed(t *testing.T) {
	d := startServer(t, Config{}).openAPI()
	if version, _ := d["openapi"].(string); !strings.HasPrefix(version, "3.") || d.at(d["info"])["title"] == nil ||
		d.at(d["info"])["version"] == nil {
		t.Errorf("openapi is %v, and info %v", d["openapi"], d["info"])
	}
	var walk func(node any)
	walk = func(node any) {
		switch node := node.(type) {
		case jsonObject:
			if d.at(node) == nil {
				t.Errorf("%v leads nowhere", node["$ref"])
			}
			walk(slices.Collect(maps.Values(node)))
		case []any:
			for _, child := range node {
				walk(child)
			}
		}
	}
	walk(jsonObject(d))

	ids := map[any]bool{nil: true}
	for route, operation := range d.operations() {
		if ids[operation["operationId"]] {
			t.Errorf("%s has no operationId of its own", route)
		}
		ids[operation["operationId"]] = true
		if operation["summary"] == nil || len(d.at(operation, "responses")) == 0 {
			t.Errorf("%s lacks a summary or responses", route)
		}
		for status, response := range d.at(operation, "responses") {
			if d.at(response)["description"] == nil {
				t.Errorf("%s: response %s has no description", route, status)
			}
		}
		_, path, _ := strings.Cut(route, " ")
		shared, _ := d.at(d["paths"], path)["parameters"].([]any)
		own, _ := operation["parameters"].([]any)
		var declared []string
		for _, node := range slices.Concat(shared, own) {
			if parameter := d.at(node); parameter["in"] == "path" && parameter["required"] == true {
				declared = append(declared, "{"+parameter["name"].(string)+"}")
			}
		}
		used := regexp.MustCompile(`\{.*?\}`).FindAllString(path, -1)
		if slices.Sort(declared); !slices.Equal(declared, slices.Sorted(slices.Values(used))) {
			t.Errorf("%s declares the path parameters %v", route, declared)
		}
	}
}
