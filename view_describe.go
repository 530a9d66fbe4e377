package relrdf

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
	"github.com/relrdf/relrdf/schema/view"
)

// maxPreview bounds the triples of a ViewPreview.
const maxPreview = 1000

// ViewTable says what a view makes of one table of its source.
type ViewTable = view.TableOutline

// ViewDescription is a view's definition, and what it makes of its source.
type ViewDescription struct {
	ViewInfo
	// SourceSchemas is as in ViewOptions.
	SourceSchemas []string `json:"sourceSchemas,omitempty"`
	Base          string   `json:"base"`
	// Mapping is empty for the Direct Mapping.
	Mapping     string `json:"mapping"`
	MappingName string `json:"mappingName"`
	// Tables is empty for an R2RML mapping.
	Tables []ViewTable `json:"tables"`
	// R2RML is the whole view as an R2RML mapping, in Turtle.
	R2RML string `json:"r2rml"`

	// view is nil if the source cannot be read.
	view *view.View
}

// ForReaders returns the description without the source, the mapping's text, SQL, and the
// names of what the view does not show.
func (d ViewDescription) ForReaders() ViewDescription {
	d.Source, d.SourceSchemas, d.Mapping = "", nil, ""
	if d.view != nil {
		d.Tables, d.R2RML = d.view.OutlineForReaders(), string(d.view.R2RMLForReaders())
	}
	return d
}

// DescribeView describes a view. If its source cannot be read, or has changed, the
// error comes with a description that lacks only Tables, R2RML and a default Base.
func (s *Store) DescribeView(ctx context.Context) (ViewDescription, error) {
	if err := s.checkUnrestricted(); err != nil {
		return ViewDescription{}, err
	} else if s.view == nil {
		return ViewDescription{}, notAView(s.Name())
	}
	row, err := s.definition(ctx)
	if err != nil {
		return ViewDescription{}, err
	}
	d := ViewDescription{Base: row.Base, Mapping: row.Mapping, MappingName: row.MappingName, Tables: []ViewTable{}}
	if d.ViewInfo, err = s.db.viewInfo(ctx, s.entry, row); err != nil {
		return ViewDescription{}, err
	}
	definition, _ := definitionOf(row) // compiling tells its fault
	d.SourceSchemas = definition.Schemas
	state, err := s.compile(ctx) // the caller gets parts of it, and fresh estimates
	if err != nil {
		return d, err
	}
	irregular, err := state.View().Irregular(ctx, state.tx, state.View().Tables)
	if err != nil || irregular != nil {
		if _ = state.Close(); err == nil {
			state, err = s.compile(ctx, irregular...)
		}
		if err != nil {
			return d, err
		}
	}
	defer func() { _ = state.Close() }()
	d.view = state.View()
	r2rml, err := state.View().R2RML()
	d.Base, d.Tables, d.R2RML = state.View().Base, orEmpty(state.View().Outline), string(r2rml)
	return d, err
}

// ViewPreview shows what a view would be.
type ViewPreview struct {
	// Tables is as in ViewDescription.
	Tables []ViewTable `json:"tables"`
	// Triples are lines of N-Quads, without their ends.
	Triples []string `json:"triples"`
}

// PreviewView tries a definition, and creates nothing. It gives up to limit
// triples, and at most 1,000, of one table, or of any if table is empty.
func (db *DB) PreviewView(ctx context.Context, options ViewOptions, table string, limit int) (ViewPreview, error) {
	row, err := options.entry("")
	if err != nil {
		return ViewPreview{}, err
	}
	preview := ViewPreview{Triples: []string{}}
	err = db.tryView(ctx, row, options.Backend, func(v *viewSnapshot) error {
		preview.Tables = orEmpty(v.View().Outline)
		sources := v.View().Sources
		if table != "" {
			sources = sourcesOfTable(sources, table)
			if len(sources) == 0 && !slices.ContainsFunc(preview.Tables, func(t ViewTable) bool { return t.Name == table }) {
				return fault.Invalidf("the view has no table %q", table)
			}
		}
		if limit <= 0 {
			return nil
		}
		return v.sample(ctx, sources, min(limit, maxPreview), &preview.Triples)
	})
	if err != nil {
		return ViewPreview{}, err
	}
	return preview, nil
}

// sourcesOfTable includes the joins by which its rows refer to others.
func sourcesOfTable(sources []source.Source, table string) []source.Source {
	return slices.DeleteFunc(slices.Clone(sources), func(source source.Source) bool {
		return source.Table != table && !strings.HasPrefix(source.Table, table+" join ")
	})
}

// sample appends up to limit of the sources' quads to lines.
func (v *viewSnapshot) sample(ctx context.Context, sources []source.Source, limit int, lines *[]string) error {
	var text strings.Builder
	writer, count := newGraphWriter(&text, rdf.NQuads, nil), 0
	err := v.exportSources(ctx, sources, limit, func(q rdf.Quad) error {
		if err := writer.Write(q); err != nil {
			return err
		}
		if count++; count == limit {
			return errStopped
		}
		return nil
	})
	if err == nil || errors.Is(err, errStopped) {
		err = writer.Close()
	}
	for line := range strings.Lines(text.String()) {
		*lines = append(*lines, strings.TrimSuffix(line, "\n"))
	}
	return err
}
