package main

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func schemaCommand(a *app) *cobra.Command {
	return group("schema", "Manage logical schemas", schemaCreateCommand(a), schemaShowCommand(a),
		a.command("list", "List the presets and the catalog's schemas", exactly(0), listSchemas),
		a.command("drop NAME", "Remove a schema that no store uses", exactly(1), onDB(dropSchema)),
	)
}

// findSchema looks for a name among the presets, then the files, and then in the catalog. For "" it returns nil.
func findSchema(a *app, name string) (found *relrdf.Schema, err error) {
	if name == "" {
		return nil, nil
	}
	if slices.Contains(relrdf.Presets(), name) {
		return relrdf.Preset(name)
	}
	if info, err := os.Stat(name); err == nil && !info.IsDir() || notInName.MatchString(name) {
		return relrdf.ReadSchemaFile(name)
	}
	err = a.withDB(func(db *relrdf.DB) (err error) {
		found, err = db.Schema(a.ctx, name)
		return err
	})
	if errors.Is(err, relrdf.ErrNotFound) {
		presets := strings.Join(relrdf.Presets(), ", ")
		return nil, fmt.Errorf("%q is not a file, a schema in the catalog, or a preset (%s)", name, presets)
	}
	return found, err
}

func schemaCreateCommand(a *app) *cobra.Command {
	var reading inputFlags
	var ontologies []string
	var options relrdf.OntologyOptions
	work := func(a *app) (err error) {
		var schema *relrdf.Schema
		switch {
		case (len(a.args) == 0) == (len(ontologies) == 0):
			return usagef("give either a schema file or --ontology")
		case len(ontologies) > 0:
			schema, err = schemaFromOntology(a, reading, ontologies, options)
		case slices.ContainsFunc([]string{"name", "exclude", "format", "base", "allow-context"}, a.given):
			return usagef("--name, --exclude, --format, --base and --allow-context apply only with --ontology")
		default:
			schema, err = relrdf.ReadSchemaFile(a.args[0])
		}
		if err != nil {
			return err
		}
		a.row(schema.Name())
		return a.withNewDB(func(db *relrdf.DB) error { return db.CreateSchema(a.ctx, schema) })
	}
	const short = "Add a schema to the catalog, from a schema file or an ontology, and print its name"
	command := a.command("create FILE | --ontology FILE", short, cobra.MaximumNArgs(1), work)
	reading.addTo(command)
	flags := command.Flags()
	flags.StringArrayVar(&ontologies, "ontology", nil,
		"make a table for each class and property of the RDFS or OWL ontology in `FILE`")
	flags.StringArrayVar(&options.Exclude, "exclude", nil,
		"never store the triples of the class or property with this `IRI`")
	flags.StringVar(&options.Name, "name", "", "the `NAME` of an ontology's schema (default: the file's)")
	return command
}

func schemaFromOntology(a *app, f inputFlags, paths []string, options relrdf.OntologyOptions) (*relrdf.Schema, error) {
	inputs, err := a.inputs(f, paths)
	if err != nil {
		return nil, err
	}
	options.Name = cmp.Or(options.Name, ontologyName(paths[0]))
	schema, err := relrdf.SchemaFromOntology(a.ctx, options, inputs...)
	return schema, explainInput(err)
}

func listSchemas(a *app) error {
	a.row("NAME", "CREATED")
	for _, name := range relrdf.Presets() {
		a.row(name, "(preset)")
	}
	err := a.withDB(func(db *relrdf.DB) error {
		schemas, err := db.Schemas(a.ctx)
		for _, s := range schemas {
			a.row(s.Name, s.Created)
		}
		return err
	})
	if errors.Is(err, relrdf.ErrNotFound) {
		a.messagef("The database %q does not exist, so there are only the presets.", a.databaseURL())
		return nil
	}
	return err
}

func schemaShowCommand(a *app) *cobra.Command {
	var dialect string
	work := func(a *app) error {
		if a.args[0] == "" {
			return usagef("the schema's name is empty")
		}
		found, err := findSchema(a, a.args[0])
		if err != nil {
			return err
		}
		text := found.String()
		if a.given("ddl") {
			if text, err = found.DDL(dialect, a.storeName); err != nil {
				return usage(err)
			}
		}
		return a.print(strings.TrimSuffix(text, "\n") + "\n")
	}
	command := a.command("show NAME|PRESET|FILE", "Check a schema, and print its file or its DDL", exactly(1), work)
	command.Flags().StringVar(&dialect, "ddl", "", "print the SQL that creates a new store, "+
		"in the `DIALECT` sqlite, postgres, mysql, mariadb, sqlserver, citus or duckdb")
	return command
}

func dropSchema(a *app, db *relrdf.DB) error {
	return a.told(db.DropSchema(a.ctx, a.args[0]), "Dropped schema %q.", a.args[0])
}
