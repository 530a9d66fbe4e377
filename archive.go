package relrdf

import (
	"context"
	"slices"

	"github.com/relrdf/relrdf/internal/archive"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/querymap"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
	"github.com/relrdf/relrdf/schema/source"
)

// ArchiveOptions configures an archive. The zero value archives the whole view.
type ArchiveOptions struct {
	// Query, unless empty, selects a part. A CONSTRUCT, a DESCRIBE, and a SELECT of subject,
	// property and value select those triples. A SELECT of rows' IRIs alone selects those rows whole,
	// and any other is refused.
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

// Archive writes one snapshot of a view's tables to the files schema.nt and data.nt
// in a folder that has neither.
func (s *Store) Archive(ctx context.Context, dir string, options ArchiveOptions) (ArchiveSummary, error) {
	if s.grant != nil {
		return ArchiveSummary{}, ErrForbidden
	}
	snapshot, err := s.readView(ctx)
	if err != nil {
		return ArchiveSummary{}, err
	}
	defer func() { _ = snapshot.Close() }()
	if err := snapshot.settleAll(ctx); err != nil {
		return ArchiveSummary{}, snapshot.failure(ctx, err)
	}
	settings, policy, err := s.settings(QueryOptions{Name: options.Name, Base: options.Base, UnionDefaultGraph: snapshot.View().HasNamedGraphs})
	if err != nil {
		return ArchiveSummary{}, err
	}
	src := archive.Source{Tx: snapshot.Tx(), View: snapshot.View()}
	src.All = func(omit func(source.Source) bool, visit func(rdf.Quad) error) error {
		thinned := thinnedSnapshot{snapshot, omit}
		all, err := new(querymap.Cache).Prepare(ctx, thinned, "SELECT ?s ?p ?o { ?s ?p ?o }", settings)
		if err != nil {
			return err
		}
		return all.Rows(ctx, thinned, policy, func(row []rdf.Term) error {
			return visit(rdf.Quad{Subject: row[0], Predicate: row[1], Object: row[2]})
		})
	}
	if options.Query != "" {
		part, err := s.plans.Prepare(ctx, snapshot, options.Query, settings)
		if err != nil {
			return ArchiveSummary{}, err
		}
		switch Form(part.Form) {
		case Ask:
			return ArchiveSummary{}, fault.Invalidf("an ASK selects nothing to archive; use SELECT, CONSTRUCT or DESCRIBE")
		case Select:
			src.Rows = func(visit func([]rdf.Term) error) error { return part.Rows(ctx, snapshot, policy, visit) }
		default:
			src.Triples = func(visit func(rdf.Quad) error) error { return part.Triples(ctx, snapshot, policy, visit) }
		}
	}
	summary, err := archive.Write(ctx, dir, src)
	return ArchiveSummary(summary), contextCause(ctx, err)
}

// thinnedSnapshot lacks some sources, so its plans must not be cached for others.
type thinnedSnapshot struct {
	querymap.Snapshot
	omit func(source.Source) bool
}

func (t thinnedSnapshot) Sources() source.Set {
	layout := t.Snapshot.Sources()
	alpha := layout.Alpha
	layout.Alpha = func(pattern schema.Pattern) source.Choice {
		choice := alpha(pattern)
		choice.Sources = slices.DeleteFunc(slices.Clone(choice.Sources), t.omit)
		return choice
	}
	return layout
}

// Restore rebuilds the tables of the archive in a folder, in the database at a URL,
// all or nothing. It overwrites no table, and neither needs nor makes a catalog.
func Restore(ctx context.Context, dir, url string) (ArchiveSummary, error) {
	summary, err := archive.Restore(ctx, dir, url)
	return ArchiveSummary(summary), contextCause(ctx, err)
}
