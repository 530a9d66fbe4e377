package shop

import (
	"embed"
	"io"
	"strconv"

	"github.com/relrdf/relrdf/bench/internal/workload"
)

const selectiveQueries = 6

//go:embed queries/*.rq
var queryFiles embed.FS

// Workload returns a shop and its queries, the selective ones first.
func Workload(products int) workload.Workload {
	constants := func(variant int) []string {
		return []string{
			"d:Product1234", "d:Product" + strconv.Itoa(workload.Spread(variant, products)),
			"d:ProductType30", "d:ProductType" + strconv.Itoa(innerTypes+workload.Spread(variant, leafTypes)),
			"d:ProductType1 ", "d:ProductType" + strconv.Itoa(1+variant%fanOut) + " ",
			"?n > 300", "?n > " + strconv.Itoa(200+workload.Spread(variant, 199)),
			"?n < 500", "?n < " + strconv.Itoa(400+workload.Spread(variant, 199)),
			"?days <= 14", "?days <= " + strconv.Itoa(12+variant%5),
			"ka[lm]o", string("bdfgkpt"[variant%7]) + "a[lm]o",
		}
	}
	return workload.Workload{
		File: "shop.nt", Write: func(w io.Writer) error { return Write(w, products) },
		Queries: workload.ReadQueries(queryFiles, selectiveQueries, constants),
	}
}
