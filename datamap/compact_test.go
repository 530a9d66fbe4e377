package datamap_test

import (
	"context"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/datamap/upkeep"
)

func init() {
	datamap.Compact = func(ctx context.Context, s *datamap.Store) (datamap.Compaction, error) {
		done, err := upkeep.Compact(ctx, s.Write)
		return datamap.Compaction(done), err
	}
}
