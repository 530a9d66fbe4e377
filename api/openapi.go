package api

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/version"
	"github.com/relrdf/relrdf/schema"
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
			"description": "RDF stores in SQL databases. " +
				"Replies may gain members; a request with an unknown one is refused.",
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
	problems := object{problemType: object{"schema": d.schema(reflect.TypeFor[problem]())}}
	responses := object{
		strconv.Itoa(status): success,
		"default":            object{"description": "A problem, as in RFC 9457", "content": problems},
	}
	if r.otherStatus != 0 {
		responses[strconv.Itoa(r.otherStatus)] = object{"description": http.StatusText(r.otherStatus)}
	}
	if r.versioned {
		responses["412"] = object{"description": "A precondition does not hold", "content": problems}
		if r.method == http.MethodGet {
			responses["304"] = object{"description": http.StatusText(http.StatusNotModified)}
		}
		if r.gives != nil {
			success["headers"] = object{"ETag": object{"description": "The resource's version", "schema": stringSchema}}
		}
	}
	operation := object{
		"operationId": r.id, "summary": r.summary, "description": "Needs " + requirements[r.need].description + ".",
		"parameters": describeParameters(r), "responses": responses,
	}
	if r.takes != nil {
		operation["requestBody"] = object{"content": d.content(r.takes)}
	}
	if r.need == anyone {
		operation["security"] = []object{}
	}
	return operation
}

var stringSchema = object{"type": "string"}

func describeParameters(r route) []object {
	parameters := []object{}
	add := func(name, in, description string, schema object) {
		parameters = append(parameters, object{"name": name, "in": in, "description": description, "schema": schema})
	}
	for _, match := range pathVariable.FindAllStringSubmatch(r.path, -1) {
		variable := object{"name": match[1], "in": "path", "required": true, "schema": stringSchema}
		parameters = append(parameters, variable)
	}
	for _, p := range r.parameters {
		schema := stringSchema
		if p.flag {
			schema = object{"type": "boolean"}
		} else if p.repeats {
			schema = object{"type": "array", "items": schema}
		}
		add(p.name, "query", p.description, schema)
	}
	if r.versioned {
		const onlyIf = "Go ahead only if the resource has "
		add("If-Match", "header", onlyIf+"one of these ETags, or for * if it exists", stringSchema)
		add("If-None-Match", "header", onlyIf+"none of these ETags, or for * if it does not exist", stringSchema)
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
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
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

var positionNames = []any{"sub", "pre", "obj"}

// enumerations lists the members of replies that are strings in Go but have only a few values.
// A type comes before the types that contain it.
var enumerations = []struct {
	owner  any
	member string
	values []any
}{
	{jobs.Job{}, "state", []any{jobs.Queued, jobs.Running, jobs.Succeeded, jobs.Failed, jobs.Cancelled}},
	{relrdf.Definitions{}, "entailment", []any{"none", "rdfs", "owl"}},
	{relrdf.SQLViewColumn{}, "type", []any{"integer", "decimal", "double", "boolean", "date", "timestamp", "text"}},
	{relrdf.SQLView{}, "kind", []any{"triples", "class", "property"}},
	{relrdf.SampleColumn{}, "position", positionNames},
	{relrdf.SamplePlace{}, "outcome", []any{
		"stored", "excluded", "unmatched", "misfit", "second-value", "below-min-rows", "past-max-tables",
		"future-cluster",
	}},
	{relrdf.TrialQuery{}, "answers", []any{"same", "open", "unknown", "different"}},
	{schema.DocumentAttribute{}, "position", positionNames},
	{syntaxReport{}, "form", []any{"SELECT", "ASK", "CONSTRUCT", "DESCRIBE", "UPDATE"}},
}

const viewURLDescription = "The URL of a database; its password may be ${NAME}, a variable of the server's environment"

// longDescriptions has the descriptions of members that do not fit in a struct tag.
var longDescriptions = []struct {
	owner        any
	member, text string
}{
	{counterexample{}, "solution",
		"What the first query has on the graph and the second lacks: each variable's term, as in N-Triples"},
	{relayoutRequest{}, "schema", "A preset or, for administrators, a schema of the catalog; by default the store's"},
	{relayoutRequest{}, "backend",
		"For administrators: a backend, or empty for the catalog's own database; by default the store's"},
	{userChange{}, "currentPassword", "Needed to change one's own password, unless one is an administrator"},
	{newView{}, "source", viewURLDescription},
	{previewRequest{}, "source", viewURLDescription},
}

// schemaOptions supplies the JSON schemas that cannot be inferred from Go's types alone.
func schemaOptions() (*jsonschema.ForOptions, error) {
	options := &jsonschema.ForOptions{TypeSchemas: map[reflect.Type]*jsonschema.Schema{
		reflect.TypeFor[access.Role](): {Type: "string", Enum: []any{"read", "write", "admin"}},
		reflect.TypeFor[time.Time]():   {Type: "string", Format: "date-time"},
	}}
	var err error
	refine := func(owner any, member string, change func(*jsonschema.Schema)) {
		t := reflect.TypeOf(owner)
		inferred, failure := jsonschema.ForType(t, options)
		if failure != nil || inferred.Properties[member] == nil {
			err = errors.Join(err, failure, fmt.Errorf("%s has no member %q", t, member))
			return
		}
		change(inferred.Properties[member])
		options.TypeSchemas[t] = inferred
	}
	for _, e := range enumerations {
		refine(e.owner, e.member, func(member *jsonschema.Schema) { member.Enum = e.values })
	}
	for _, d := range longDescriptions {
		refine(d.owner, d.member, func(member *jsonschema.Schema) { member.Description = d.text })
	}
	return options, err
}
