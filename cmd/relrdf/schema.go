package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf"
)

func (a *app) schemaCommand() *cobra.Command {
	return group("schema", "Manage logical schemas",
		a.schemaCreateCommand(), a.schemaListCommand(), a.schemaShowCommand(), a.schemaDropCommand())
}

// findSchema returns the preset, else the file, else the catalog's schema of a
// name. For the empty name it returns nil.
func (a *app) findSchema(ctx context.Context, name string) (*relrdf.Schema, error) {
	if name == "" {
		return nil, nil
	}
	if slices.Contains(relrdf.Presets(), name) {
		return relrdf.Preset(name)
	}
	if info, err := os.Stat(name); err == nil && !info.IsDir() || notInName.MatchString(name) {
		return relrdf.ReadSchemaFile(name)
	}
	var found *relrdf.Schema
	err := a.withDB(ctx, func(db *relrdf.DB) (err error) {
		found, err = db.Schema(ctx, name)
		return err
	})
	if errors.Is(err, relrdf.ErrNotFound) {
		return nil, fmt.Errorf("%q is not a file, a schema in the catalog, or a preset (%s)", name, strings.Join(relrdf.Presets(), ", "))
	}
	return found, err
}

func (a *app) schemaCreateCommand() *cobra.Command {
	var (
		reading    inputFlags
		ontologies []string
		options    relrdf.OntologyOptions
	)
	command := &cobra.Command{
		Use:   "create FILE | --ontology FILE",
		Short: "Add a schema to the catalog, from a schema file or an ontology, and print its name",
		Args:  cobra.MaximumNArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			var (
				ctx     = c.Context()
				created *relrdf.Schema
				err     error
			)
			switch {
			case (len(args) == 0) == (len(ontologies) == 0):
				return usagef("give either a schema file or --ontology")
			case len(ontologies) > 0:
				created, err = a.schemaFromOntology(ctx, reading, ontologies, options)
			case slices.ContainsFunc([]string{"name", "exclude", "format", "base", "allow-context"}, c.Flags().Changed):
				return usagef("--name, --exclude, --format, --base and --allow-context apply only with --ontology")
			default:
				created, err = relrdf.ReadSchemaFile(args[0])
			}
			if err != nil {
				return err
			}
			if err := a.withNewDB(ctx, func(db *relrdf.DB) error { return db.CreateSchema(ctx, created) }); err != nil {
				return err
			}
			_, err = fmt.Fprintln(a.stdout, created.Name())
			return err
		},
	}
	reading.addTo(command)
	command.Flags().StringArrayVar(&ontologies, "ontology", nil, "make a table for each class and property of the RDFS or OWL ontology in `FILE`")
	command.Flags().StringArrayVar(&options.Exclude, "exclude", nil, "never store the triples of the class or property with this `IRI`")
	command.Flags().StringVar(&options.Name, "name", "", "the `NAME` of an ontology's schema (default: the file's)")
	return command
}

func (a *app) schemaFromOntology(ctx context.Context, reading inputFlags, paths []string, options relrdf.OntologyOptions) (*relrdf.Schema, error) {
	inputs, err := a.inputs(ctx, reading, paths)
	if err != nil {
		return nil, err
	}
	options.Name = cmp.Or(options.Name, ontologyName(paths[0]))
	created, err := relrdf.SchemaFromOntology(ctx, options, inputs...)
	return created, reading.explain(err)
}

func (a *app) schemaListCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the presets and the catalog's schemas",
		Args:  cobra.ExactArgs(0),
		RunE: func(c *cobra.Command, _ []string) error {
			r := newReport()
			r.row("NAME", "CREATED")
			for _, name := range relrdf.Presets() {
				r.row(name, "(preset)")
			}
			err := a.withDB(c.Context(), func(db *relrdf.DB) error {
				schemas, err := db.Schemas(c.Context())
				for _, s := range schemas {
					r.row(s.Name, s.Created)
				}
				return err
			})
			if errors.Is(err, relrdf.ErrNotFound) {
				a.messagef("The database %q does not exist, so there are only the presets.", a.databaseURL())
			} else if err != nil {
				return err
			}
			return r.writeTo(a.stdout)
		},
	}
}

func (a *app) schemaShowCommand() *cobra.Command {
	var dialect string
	command := &cobra.Command{
		Use:   "show NAME|PRESET|FILE",
		Short: "Check a schema, and print its file or its DDL",
		Args:  cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			if args[0] == "" {
				return usagef("the schema's name is empty")
			}
			found, err := a.findSchema(c.Context(), args[0])
			if err != nil {
				return err
			}
			text := found.String()
			if c.Flags().Changed("ddl") {
				if text, err = found.DDL(dialect, a.storeName); err != nil {
					return usageError{err}
				}
			}
			_, err = fmt.Fprintln(a.stdout, strings.TrimSuffix(text, "\n"))
			return err
		},
	}
	command.Flags().StringVar(&dialect, "ddl", "", "print the SQL that creates a new store, in the `DIALECT` sqlite, postgres, mysql, mariadb, sqlserver, citus or duckdb")
	return command
}

func (a *app) schemaDropCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "drop NAME",
		Short: "Remove a schema that no store uses",
		Args:  cobra.ExactArgs(1),
		RunE: func(c *cobra.Command, args []string) error {
			return a.withDB(c.Context(), func(db *relrdf.DB) error {
				if err := db.DropSchema(c.Context(), args[0]); err != nil {
					return err
				}
				a.messagef("Dropped schema %q.", args[0])
				return nil
			})
		},
	}
}
