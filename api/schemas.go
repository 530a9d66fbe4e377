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
	"github.com/relrdf/relrdf/dialect/backends"
)

const schemasPath = "/api/v1/schemas"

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
	const one = schemasPath + "/{name}"
	sql, schema := mediaTypes{"text/plain"}, editable{readSchema, schemaEntry{}}
	ddlParameters := []parameter{
		{name: "dialect", description: "sqlite (the default), postgres, mysql, mariadb, sqlserver, citus or duckdb"},
		{name: "store", description: "The name of the store whose tables are shown"},
	}
	return []route{
		on("GET", schemasPath, administrator, gives(listSchemas),
			"listSchemas", "List the presets and the catalog's schemas"),
		on("POST", schemasPath, administrator, gives(createSchema).taking(schemaTypes).withStatus(http.StatusCreated),
			"createSchema", "Add a schema file to the catalog"),
		on("POST", schemasPath+"/validate", administrator, gives(validateSchema).taking(schemaTypes),
			"validateSchema", "List the faults of a schema file"),
		on("POST", schemasPath+"/ddl", administrator, sends(sql, ddlOf(schemaInBody)).taking(schemaTypes),
			"previewDDL", "Give the SQL that would create a store of a schema file", ddlParameters...),
		on("POST", schemasPath+"/from-ontology", administrator, gives(schemaFromOntology).taking(uploadTypes),
			"schemaFromOntology", "Make a schema file from an ontology, without saving it",
			parameter{name: "name", description: "The schema's name"},
			parameter{name: "exclude", repeats: true, description: "A class or property whose triples are not to be " +
				"stored. A multipart body may list more, one a line, in a part named exclude"}),
		on("GET", one, administrator, schema.show(), "getSchema", "Give a schema"),
		on("DELETE", one, administrator, schema.guard(does(dropSchema)),
			"dropSchema", "Remove a schema that no store uses"),
		on("GET", one+"/ddl", administrator, sends(sql, ddlOf(schemaInPath)),
			"getDDL", "Give the SQL that creates a store of a schema", ddlParameters...),
	}
}

func listSchemas(c *call) (entries []schemaEntry, err error) {
	for _, name := range relrdf.Presets() {
		entries = append(entries, schemaEntry{Name: name, Preset: true})
	}
	schemas, err := c.server.db.Schemas(c.ctx)
	for _, info := range schemas {
		entries = append(entries, schemaEntry{Name: info.Name, Created: info.Created})
	}
	return entries, err
}

func schemaInPath(c *call) (*relrdf.Schema, error) { return c.server.db.Schema(c.ctx, c.name()) }

func schemaInBody(c *call) (*relrdf.Schema, error) {
	text, err := c.readAll(largeBody)
	if err != nil {
		return nil, err
	}
	return relrdf.ParseSchema("schema", bytes.TrimPrefix(text, []byte("\uFEFF")))
}

func createSchema(c *call) (schemaEntry, error) {
	schema, err := schemaInBody(c)
	if err != nil {
		return schemaEntry{}, err
	}
	entry := schemaEntryOf(schema)
	c.setETag(resourceOf(entry).version)
	c.setLocation(schemasPath + "/" + entry.Name)
	return entry, c.server.db.CreateSchema(c.ctx, schema)
}

func validateSchema(c *call) (validation, error) {
	_, err := schemaInBody(c)
	if invalid, ok := errors.AsType[*relrdf.SchemaError](err); ok {
		return validation{Faults: invalid.Faults}, nil
	}
	return validation{Valid: true, Faults: []relrdf.SchemaFault{}}, err
}

// ddlOf returns a function that sends the DDL of the schema that find gives.
func ddlOf(find func(*call) (*relrdf.Schema, error)) func(*call) error {
	return func(c *call) error {
		schema, err := find(c)
		if err != nil {
			return err
		}
		dialect := cmp.Or(c.query.Get("dialect"), backends.Default)
		ddl, err := schema.DDL(dialect, cmp.Or(c.query.Get("store"), "default"))
		if err != nil {
			return err
		}
		return c.send(http.StatusOK, "text/plain", []byte(ddl))
	}
}

func schemaFromOntology(c *call) (entry schemaEntry, err error) {
	options := relrdf.OntologyOptions{Name: cmp.Or(c.query.Get("name"), "ontology")}
	var excluded bytes.Buffer
	err = withDocuments(c, "", map[string]*bytes.Buffer{"exclude": &excluded}, func(inputs []relrdf.Input) error {
		// An IRI may hold spaces other than those of ASCII.
		listed := strings.FieldsFunc(excluded.String(), func(r rune) bool { return r <= ' ' })
		options.Exclude = append(c.query["exclude"], listed...)
		schema, err := relrdf.SchemaFromOntology(c.ctx, options, inputs...)
		if err == nil {
			entry = schemaEntry{Name: schema.Name(), Definition: schema.String()}
		}
		return err
	})
	return entry, err
}

func readSchema(c *call) (resource, error) {
	schema, err := schemaInPath(c)
	if err != nil {
		return resource{}, err
	}
	return resourceOf(schemaEntryOf(schema)), nil
}

func schemaEntryOf(schema *relrdf.Schema) schemaEntry {
	name := schema.Name()
	return schemaEntry{Name: name, Preset: slices.Contains(relrdf.Presets(), name), Definition: schema.String()}
}

func dropSchema(c *call) error { return c.server.db.DropSchema(c.ctx, c.name()) }
