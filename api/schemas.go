package api

import (
	"bytes"
	"cmp"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf"
)

const schemaPath = "/api/v1/schemas/{name}"

var schemaTypes = mediaTypes{"application/yaml", jsonType}

type schemaEntry struct {
	Name       string    `json:"name"`
	Preset     bool      `json:"preset"`
	Created    time.Time `json:"created,omitzero"`
	Definition string    `json:"definition,omitempty" jsonschema:"The schema's file; left out of lists"`
}

type validation struct {
	Valid  bool                 `json:"valid"`
	Faults []relrdf.SchemaFault `json:"faults"`
}

func schemaRoutes() []route {
	sql, schema := mediaTypes{"text/plain"}, reader((*call).readSchema)
	ddlParameters := []parameter{
		{name: "dialect", description: "sqlite (the default), postgres, mysql, mariadb, sqlserver, citus or duckdb"},
		{name: "store", description: "The name of the store whose tables are shown"},
	}
	return []route{
		{method: "GET", path: "/api/v1/schemas", need: administrator, handle: (*call).listSchemas,
			id: "listSchemas", summary: "List the presets and the catalog's schemas", gives: []schemaEntry{}},
		{method: "POST", path: "/api/v1/schemas", need: administrator, handle: (*call).createSchema,
			id: "createSchema", summary: "Add a schema file to the catalog", takes: schemaTypes, gives: schemaEntry{}, status: http.StatusCreated},
		{method: "POST", path: "/api/v1/schemas/validate", need: administrator, handle: (*call).validateSchema,
			id: "validateSchema", summary: "List the faults of a schema file", takes: schemaTypes, gives: validation{}},
		{method: "POST", path: "/api/v1/schemas/ddl", need: administrator, handle: (*call).previewDDL,
			id: "previewDDL", summary: "Give the SQL that would create a store of a schema file", parameters: ddlParameters, takes: schemaTypes, gives: sql},
		{method: "POST", path: "/api/v1/schemas/from-ontology", need: administrator, handle: (*call).schemaFromOntology,
			id: "schemaFromOntology", summary: "Make a schema file from an ontology, without saving it", takes: uploadTypes, gives: schemaEntry{},
			parameters: []parameter{
				{name: "name", description: "The schema's name"},
				{name: "exclude", description: "A class or property whose triples are not to be stored. A multipart body may list more, one a line, in a part named exclude", repeats: true},
			}},
		{method: "GET", path: schemaPath, need: administrator, handle: schema.show, versioned: true,
			id: "getSchema", summary: "Give a schema", gives: schemaEntry{}},
		{method: "DELETE", path: schemaPath, need: administrator, handle: schema.guard((*call).dropSchema),
			versioned: true, id: "dropSchema", summary: "Remove a schema that no store uses"},
		{method: "GET", path: schemaPath + "/ddl", need: administrator, handle: (*call).showDDL,
			id: "getDDL", summary: "Give the SQL that creates a store of a schema", parameters: ddlParameters, gives: sql},
	}
}

func (c *call) listSchemas() error {
	var entries []schemaEntry
	for _, name := range relrdf.Presets() {
		entries = append(entries, schemaEntry{Name: name, Preset: true})
	}
	schemas, err := c.server.db.Schemas(c.ctx)
	for _, info := range schemas {
		entries = append(entries, schemaEntry{Name: info.Name, Created: info.Created})
	}
	return c.reply(entries, err)
}

func (c *call) schemaInBody() (*relrdf.Schema, error) {
	text, err := c.readAll(c.server.config.Limits.RequestBytes)
	if err != nil {
		return nil, err
	}
	return relrdf.ParseSchema("schema", bytes.TrimPrefix(text, []byte("\uFEFF")))
}

func (c *call) createSchema() error {
	schema, err := c.schemaInBody()
	if err == nil {
		err = c.server.db.CreateSchema(c.ctx, schema)
	}
	if err != nil {
		return err
	}
	made := schemaResource(schema)
	c.setETag(made.version)
	return c.created("/api/v1/schemas/"+schema.Name(), made.value)
}

func (c *call) validateSchema() error {
	_, err := c.schemaInBody()
	if invalid, ok := errors.AsType[*relrdf.SchemaError](err); ok {
		return c.reply(validation{Faults: invalid.Faults}, nil)
	}
	return c.reply(validation{Valid: true, Faults: []relrdf.SchemaFault{}}, err)
}

func (c *call) previewDDL() error { return c.sendDDL(c.schemaInBody()) }

func (c *call) showDDL() error { return c.sendDDL(c.server.db.Schema(c.ctx, c.r.PathValue("name"))) }

func (c *call) sendDDL(schema *relrdf.Schema, err error) error {
	if err != nil {
		return err
	}
	parameters, err := c.parameters()
	if err != nil {
		return err
	}
	ddl, err := schema.DDL(cmp.Or(parameters.Get("dialect"), "sqlite"), cmp.Or(parameters.Get("store"), "default"))
	if err != nil {
		return err
	}
	return c.send(http.StatusOK, "text/plain", []byte(ddl))
}

func (c *call) schemaFromOntology() error {
	parameters, err := c.parameters()
	if err != nil {
		return err
	}
	options := relrdf.OntologyOptions{Name: cmp.Or(parameters.Get("name"), "ontology"), Exclude: parameters["exclude"]}
	var excluded bytes.Buffer
	return c.withFieldsAndDocuments(map[string]*bytes.Buffer{"exclude": &excluded}, func(inputs []relrdf.Input) error {
		// An IRI may hold other spaces than those of ASCII.
		options.Exclude = append(options.Exclude, strings.FieldsFunc(excluded.String(), func(r rune) bool { return r <= ' ' })...)
		schema, err := relrdf.SchemaFromOntology(c.ctx, options, inputs...)
		if err != nil {
			return err
		}
		return c.reply(schemaEntry{Name: schema.Name(), Definition: schema.String()}, nil)
	})
}

func (c *call) readSchema() (resource, error) {
	schema, err := c.server.db.Schema(c.ctx, c.r.PathValue("name"))
	if err != nil {
		return resource{}, err
	}
	return schemaResource(schema), nil
}

func schemaResource(schema *relrdf.Schema) resource {
	name := schema.Name()
	return resourceOf(schemaEntry{Name: name, Preset: slices.Contains(relrdf.Presets(), name),
		Definition: schema.String()})
}

func (c *call) dropSchema() error {
	return c.done(c.server.db.DropSchema(c.ctx, c.r.PathValue("name")))
}
