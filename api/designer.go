package api

import (
	"errors"

	"github.com/relrdf/relrdf"
)

type schemaOutline struct {
	Faults     []relrdf.SchemaFault   `json:"faults"`
	Document   *relrdf.SchemaDocument `json:"document,omitempty" jsonschema:"The file as JSON, if it has no faults"`
	Definition string                 `json:"definition,omitempty" jsonschema:"The file as YAML without comments, if it has no faults"`
}

type sampleRequest struct {
	Definition string `json:"definition" jsonschema:"A schema file"`
	Sample     string `json:"sample" jsonschema:"Turtle, which may use the schema's prefixes: at most 64 KiB and 1,000 triples"`
}

type samplePlacement struct {
	Triples []relrdf.SampleTriple `json:"triples"`
	Fault   string                `json:"fault,omitempty" jsonschema:"What is wrong with the sample"`
}

// designerRoutes serve editors. These call them as the user types, so a fault
// in the text is an answer and not an error.
func designerRoutes() []route {
	return []route{
		{method: "POST", path: "/api/v1/schemas/outline", need: administrator, handle: (*call).outlineSchema,
			id: "outlineSchema", summary: "Give a schema file as JSON and as YAML, or its faults", takes: schemaTypes, gives: schemaOutline{}},
		{method: "POST", path: "/api/v1/schemas/place", need: administrator, handle: (*call).placeSample,
			id: "placeSample", summary: "Tell where a schema would put sample triples", takes: sampleRequest{}, gives: samplePlacement{}},
		{method: "POST", path: "/api/v1/schemas/vocabulary", need: administrator, handle: (*call).listVocabulary,
			id: "listVocabulary", summary: "List the classes and properties of an ontology", takes: uploadTypes, gives: relrdf.Vocabulary{}},
	}
}

func (c *call) outlineSchema() error {
	schema, err := c.schemaInBody()
	if invalid, ok := errors.AsType[*relrdf.SchemaError](err); ok {
		return c.reply(schemaOutline{Faults: invalid.Faults}, nil)
	} else if err != nil {
		return err
	}
	document := schema.Document()
	return c.reply(schemaOutline{Faults: []relrdf.SchemaFault{}, Document: &document, Definition: schema.YAML()}, nil)
}

func (c *call) placeSample() error {
	var request sampleRequest
	if err := c.decode(c.server.config.Limits.RequestBytes, &request); err != nil {
		return err
	}
	schema, err := relrdf.ParseSchema("schema", []byte(request.Definition))
	if err != nil {
		return err
	}
	triples, err := schema.Place(c.ctx, request.Sample)
	if errors.Is(err, relrdf.ErrInvalid) {
		return c.reply(samplePlacement{Triples: []relrdf.SampleTriple{}, Fault: err.Error()}, nil)
	}
	return c.reply(samplePlacement{Triples: triples}, err)
}

func (c *call) listVocabulary() error {
	return c.withDocuments(func(inputs []relrdf.Input) error {
		return c.reply(relrdf.ReadVocabulary(c.ctx, inputs...))
	})
}
