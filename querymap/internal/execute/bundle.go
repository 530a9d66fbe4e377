package execute

import "github.com/relrdf/relrdf/querymap/internal/plan"

// bundleReads is about the most reads in a statement for a part of a union.
const bundleReads = 400

// bundled puts the many branches of a union that is not one statement together in several.
func bundled(n *plan.Union) *plan.Union {
	bundles := &plan.Union{}
	first, reads := 0, 0
	for i, input := range n.Inputs {
		last := i == len(n.Inputs)-1
		if reads += max(1, plan.SizeOf(input).Reads); reads < bundleReads && !last {
			continue
		} else if first == 0 && last {
			return n
		} else if first < i {
			input = &plan.Union{Inputs: n.Inputs[first : i+1]}
		}
		bundles.Inputs, first, reads = append(bundles.Inputs, input), i+1, 0
	}
	return bundles
}
