package querymap

import (
	"context"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema/source"
)

// Snapshot is one state of a store or a view.
type Snapshot interface {
	// Tx is the transaction in which to read the layout's tables.
	Tx() *dialect.Tx
	Sources() source.Set
	// Grant is nil if the reader may see all graphs.
	Grant() *datamap.Grant
	// Lookup returns the dictionary id of each term, or 0 where it has none.
	Lookup(ctx context.Context, terms []rdf.Term) ([]int64, error)
}
