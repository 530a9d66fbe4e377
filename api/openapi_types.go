package api

import (
	"fmt"
	"reflect"
	"time"

	"github.com/google/jsonschema-go/jsonschema"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/schema"
)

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
	{relrdf.SampleColumn{}, "position", positionNames},
	{relrdf.SamplePlace{}, "outcome", []any{
		"stored", "excluded", "unmatched", "misfit", "second-value", "below-min-rows", "past-max-tables",
		"future-cluster",
	}},
	{relrdf.TrialQuery{}, "answers", []any{"same", "open", "unknown", "different"}},
	{schema.DocumentAttribute{}, "position", positionNames},
	{syntaxReport{}, "form", []any{"SELECT", "ASK", "CONSTRUCT", "DESCRIBE", "UPDATE"}},
}

// schemaOptions supplies the JSON schemas that cannot be inferred from Go's types alone.
func schemaOptions() (*jsonschema.ForOptions, error) {
	options := &jsonschema.ForOptions{TypeSchemas: map[reflect.Type]*jsonschema.Schema{
		reflect.TypeFor[access.Role](): {Type: "string", Enum: []any{"read", "write", "admin"}},
		reflect.TypeFor[time.Time]():   {Type: "string", Format: "date-time"},
	}}
	for _, e := range enumerations {
		owner := reflect.TypeOf(e.owner)
		inferred, err := jsonschema.ForType(owner, options)
		if err != nil {
			return nil, err
		}
		member := inferred.Properties[e.member]
		if member == nil {
			return nil, fmt.Errorf("%s has no member %q", owner, e.member)
		}
		member.Enum = e.values
		options.TypeSchemas[owner] = inferred
	}
	return options, nil
}
