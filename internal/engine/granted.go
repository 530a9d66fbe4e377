package engine

import (
	"context"
	"fmt"

	"github.com/relrdf/relrdf/datamap"
)

// ReadGranted opens a snapshot of a store's tables, which the caller must close. Unlike ReadTables it serves a
// restricted handle too, so the caller must keep to the snapshot's grant. For a view it returns ErrNoTables.
func (h *Handle) ReadGranted(ctx context.Context) (*datamap.Snapshot, error) {
	tables, ok := h.store.(*Tables)
	if !ok {
		return nil, fmt.Errorf("store %q %w", h.Name(), ErrNoTables)
	}
	return tables.open(ctx, h.grant)
}
