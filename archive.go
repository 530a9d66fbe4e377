package relrdf

import (
	"context"

	"github.com/relrdf/relrdf/internal/archive"
	"github.com/relrdf/relrdf/internal/engine"
)

// ArchiveOptions configures an archive. The zero value archives the whole view.
type ArchiveOptions struct {
	// Query, unless it is empty, selects a part of the view. A CONSTRUCT, a DESCRIBE, or a SELECT of subject, property
	// and value selects the triples that it returns. A SELECT that returns only the IRIs of rows selects those rows
	// whole. Any other query is refused.
	Query string
	// Name and Base are the query's, as in QueryOptions.
	Name, Base string
}

// ArchiveSummary says what an archive holds.
type ArchiveSummary struct {
	Tables        int
	Rows, Triples int64
	// Warnings name the keys that were left out, and the types that were replaced.
	Warnings []string
}

// Archive writes one snapshot of a view's tables to the files schema.nt and data.nt in a folder that has neither.
func (s *Store) Archive(ctx context.Context, dir string, options ArchiveOptions) (ArchiveSummary, error) {
	summary, err := archive.Write(ctx, s.handle, dir, options.Query, options.Name, options.Base)
	return ArchiveSummary(summary), err
}

// Restore rebuilds the tables of the archive in a folder, in the database at a URL,
// all or nothing. It overwrites no table, and neither needs nor makes a catalog.
func Restore(ctx context.Context, dir, url string) (ArchiveSummary, error) {
	summary, err := archive.Restore(ctx, dir, url)
	return ArchiveSummary(summary), engine.Cause(ctx, err)
}
