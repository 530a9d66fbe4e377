package rdf

import (
	"fmt"

	"github.com/relrdf/relrdf/internal/size"
)

// limits bound what one document can cost. Only tests change them.
type limits struct {
	chunk   int // bytes read at a time
	term    int // bytes in a term, or in a line of N-Triples
	nesting int
	context int // bytes in an outside JSON-LD context
}

var defaultLimits = limits{chunk: 128 << 10, term: 128 << 20, nesting: 10_000, context: 16 << 20}

func (l limits) tooLong() string {
	return fmt.Sprintf("a term or line is longer than the limit of %s", size.Format(int64(l.term)))
}

func (l limits) tooDeep() string {
	return fmt.Sprintf("nesting is deeper than the limit of %d levels", l.nesting)
}
