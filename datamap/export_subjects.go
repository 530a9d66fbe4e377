package datamap

import (
	"cmp"
	"context"

	"github.com/relrdf/relrdf/rdf"
)

// ExportBySubject is Export with each subject's quads together, as a load into wide
// tables needs them. It sorts them in temporary files.
func (s *Snapshot) ExportBySubject(ctx context.Context, visit func(rdf.Quad) error) error {
	quads := quadFile{bySubject: true}
	defer quads.close()
	if err := s.Export(ctx, quads.add); err != nil {
		return err
	}
	return quads.each(func(q rdf.Quad) error { return cmp.Or(ctx.Err(), visit(q)) })
}
