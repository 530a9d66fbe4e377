package api

import (
	"cmp"
	"encoding/json"
	"net/http"
	"reflect"
	"regexp"
	"strconv"
	"strings"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/relrdf/relrdf/internal/version"
)

type object = map[string]any

var (
	pathVariable = regexp.MustCompile(`\{(\w+)`)
	// openAPIPath drops what only Go's router knows.
	openAPIPath = strings.NewReplacer("...}", "}", "{$}", "")
)

// describer writes the OpenAPI document.
type describer struct {
	options *jsonschema.ForOptions
	schemas object
	err     error
}

func describeRoutes(routes []route) ([]byte, error) {
	options, err := schemaOptions()
	if err != nil {
		return nil, err
	}
	d, paths := describer{options: options, schemas: object{}}, map[string]object{}
	for _, r := range routes {
		path := openAPIPath.Replace(r.path)
		if paths[path] == nil {
			paths[path] = object{}
		}
		paths[path][strings.ToLower(r.method)] = d.operation(r)
	}
	if d.err != nil {
		return nil, d.err
	}
	return json.MarshalIndent(object{
		"openapi": "3.1.0",
		"info": object{
			"title": "relrdf", "version": version.String(),
			"description": "RDF stores in SQL databases. Replies may gain members; a request with an unknown one is refused.",
		},
		"servers":  []object{{"url": "../.."}},
		"security": []object{{"bearer": []string{}}, {"basic": []string{}}, {"session": []string{}}},
		"paths":    paths,
		"components": object{"schemas": d.schemas, "securitySchemes": object{
			"bearer":  object{"type": "http", "scheme": "bearer"},
			"basic":   object{"type": "http", "scheme": "basic"},
			"session": object{"type": "apiKey", "in": "cookie", "name": sessionCookie},
		}},
	}, "", "  ")
}

func (d *describer) operation(r route) object {
	success, status := object{}, http.StatusNoContent
	if r.gives != nil {
		success["content"], status = d.content(r.gives), cmp.Or(r.status, http.StatusOK)
	}
	success["description"] = http.StatusText(status)
	operation := object{
		"operationId": r.id, "summary": r.summary, "description": "Needs " + requirements[r.need].description + ".",
		"parameters": describeParameters(r),
		"responses": object{
			strconv.Itoa(status): success,
			"default":            object{"description": "A problem, as in RFC 9457", "content": object{problemType: object{"schema": d.schema(reflect.TypeFor[problem]())}}},
		},
	}
	if r.orEmpty != 0 {
		operation["responses"].(object)[strconv.Itoa(r.orEmpty)] = object{"description": http.StatusText(r.orEmpty)}
	}
	if r.versioned {
		describeVersions(r, operation, success)
	}
	if r.takes != nil {
		operation["requestBody"] = object{"content": d.content(r.takes)}
	}
	if r.need == anyone {
		operation["security"] = []object{}
	}
	return operation
}

// describeVersions adds the headers and the statuses of conditional requests.
func describeVersions(r route, operation, success object) {
	text, responses := object{"type": "string"}, operation["responses"].(object)
	operation["parameters"] = append(operation["parameters"].([]object),
		object{"name": "If-Match", "in": "header", "schema": text,
			"description": "Go ahead only if the resource has one of these ETags, or for * if it exists"},
		object{"name": "If-None-Match", "in": "header", "schema": text,
			"description": "Go ahead only if the resource has none of these ETags, or for * if it does not exist"})
	responses["412"] = object{"description": "A precondition does not hold",
		"content": responses["default"].(object)["content"]}
	if r.method == http.MethodGet {
		responses["304"] = object{"description": http.StatusText(http.StatusNotModified)}
	}
	if r.gives != nil {
		success["headers"] = object{"ETag": object{"description": "The resource's version", "schema": text}}
	}
}

func describeParameters(r route) []object {
	parameters := []object{}
	for _, match := range pathVariable.FindAllStringSubmatch(r.path, -1) {
		parameters = append(parameters, object{"name": match[1], "in": "path", "required": true, "schema": object{"type": "string"}})
	}
	for _, p := range r.parameters {
		schema := object{"type": "string"}
		if p.flag {
			schema["type"] = "boolean"
		} else if p.repeats {
			schema = object{"type": "array", "items": schema}
		}
		parameters = append(parameters, object{"name": p.name, "in": "query", "description": p.description, "schema": schema})
	}
	return parameters
}

func (d *describer) content(body any) object {
	types, untyped := body.(mediaTypes)
	if !untyped {
		return object{jsonType: object{"schema": d.schema(reflect.TypeOf(body))}}
	}
	content := object{}
	for _, mediaType := range types {
		content[mediaType] = object{}
	}
	return content
}

// schema refers to the component for a Go type, which it adds if need be.
func (d *describer) schema(t reflect.Type) object {
	if t.Kind() == reflect.Slice {
		return object{"type": "array", "items": d.schema(t.Elem())}
	}
	name := strings.ToUpper(t.Name()[:1]) + t.Name()[1:]
	if d.schemas[name] == nil {
		schema, err := jsonschema.ForType(t, d.options)
		d.schemas[name], d.err = extensible(schema), cmp.Or(d.err, err)
	}
	return object{"$ref": "#/components/schemas/" + name}
}

// extensible lets a struct have further members, as a later version's may.
func extensible(schema *jsonschema.Schema) *jsonschema.Schema {
	if schema != nil {
		for _, property := range schema.Properties {
			extensible(property)
			schema.AdditionalProperties = nil
		}
		extensible(schema.Items)
	}
	return schema
}
