package main

import (
	"fmt"
	"runtime"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf/internal/version"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema/physical"
)

// addVersion gives root the version command and the --version flag.
func (a *app) addVersion(root *cobra.Command) {
	text := fmt.Sprintf("relrdf %s\nCatalog format: %d\nStorage format: %d\nBuilt with %s for %s/%s\n",
		version.String(), migrations.FormatVersion, physical.StorageFormat, runtime.Version(), runtime.GOOS, runtime.GOARCH)
	root.Version = text
	root.SetVersionTemplate("{{.Version}}")
	root.Flags().Bool("version", false, "print the version") // cobra's own would take -v too
	root.AddCommand(&cobra.Command{
		Use: "version", Short: "Print the version of relrdf and of the formats that it writes", Args: cobra.ExactArgs(0),
		RunE: func(*cobra.Command, []string) error {
			_, err := fmt.Fprint(a.stdout, text)
			return err
		},
	})
}
