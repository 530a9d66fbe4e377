package api

import (
	"errors"

	"github.com/relrdf/relrdf"
)

type schemaOutline struct {
	Faults   []relrdf.SchemaFault   `json:"faults"`
	Document *relrdf.SchemaDocument `json:"document,omitempty" jsonschema:"The file as JSON, if it has no faults"`

	Definition string `json:"definition,omitempty" jsonschema:"The file as YAML without comments, if it has no faults"`
}

type sampleRequest struct {
	Definition string `json:"definition" jsonschema:"A schema file"`
	Sample     string `json:"sample" jsonschema:"Turtle, with the schema's prefixes: at most 64 KiB and 1,000 triples"`
}

type samplePlacement struct {
	Triples []relrdf.SampleTriple `json:"triples"`
	Fault   string                `json:"fault,omitempty" jsonschema:"What is wrong with the sample"`
}

// designerRoutes serve editors, which call them as the user types. A fault in the text is therefore part of the
// answer, and not an error.
func designerRoutes() []route {
	return []route{
		on("POST", schemasPath+"/outline", administrator, gives(outlineSchema).taking(schemaTypes),
			"outlineSchema", "Give a schema file as JSON and as YAML, or its faults"),
		on("POST", schemasPath+"/place", administrator, exchanges(largeBody, placeSample),
			"placeSample", "Tell where a schema would put sample triples"),
		on("POST", schemasPath+"/vocabulary", administrator, gives(listVocabulary).taking(uploadTypes),
			"listVocabulary", "List the classes and properties of an ontology"),
	}
}

func outlineSchema(c *call) (schemaOutline, error) {
	schema, err := schemaInBody(c)
	if invalid, ok := errors.AsType[*relrdf.SchemaError](err); ok {
		return schemaOutline{Faults: invalid.Faults}, nil
	} else if err != nil {
		return schemaOutline{}, err
	}
	return schemaOutline{[]relrdf.SchemaFault{}, new(schema.Document()), schema.YAML()}, nil
}

func placeSample(c *call, request sampleRequest) (samplePlacement, error) {
	schema, err := relrdf.ParseSchema("schema", []byte(request.Definition))
	if err != nil {
		return samplePlacement{}, err
	}
	triples, err := schema.Place(c.ctx, request.Sample)
	if errors.Is(err, relrdf.ErrInvalid) {
		return samplePlacement{Triples: []relrdf.SampleTriple{}, Fault: err.Error()}, nil
	}
	return samplePlacement{Triples: triples}, err
}

func listVocabulary(c *call) (vocabulary relrdf.Vocabulary, err error) {
	err = withDocuments(c, "", nil, func(inputs []relrdf.Input) (err error) {
		vocabulary, err = relrdf.ReadVocabulary(c.ctx, inputs...)
		return err
	})
	return vocabulary, err
}
