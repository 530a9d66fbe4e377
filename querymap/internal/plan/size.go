package plan

// MaxLinks is the length of the longest chain that is planned as one statement. Planning time grows with the
// square of the length, both here and in the databases.
const MaxLinks = 256

// Size measures how large the SQL statement for a node would be.
type Size struct {
	// Links is the length of the longest chain.
	Links int
	// Steps is like Links, but counts operators of every kind.
	Steps int
	// Reads counts the reads of tables.
	Reads int
}

// SizeOf returns a node's size.
func SizeOf(n Node) Size {
	cache := n.cache()
	if cache.size == nil {
		cache.size = findSize(n)
	}
	return *cache.size
}

// Overlong reports whether n is a chain of more than MaxLinks.
func Overlong(n Node) bool { return SizeOf(n).Links > MaxLinks }

func findSize(n Node) *Size {
	size, inputs, longest := &Size{}, Inputs(n), 0
	for _, input := range inputs {
		own := SizeOf(input)
		size.Reads, longest = size.Reads+own.Reads, max(longest, own.Links)
		size.Steps = max(size.Steps, own.Steps+1)
	}
	switch n := n.(type) {
	case *Scan:
		size.Reads = len(n.Reads)
	case *Join:
		size.Links, size.Steps = longest+len(inputs)-1, size.Steps+len(inputs)-2
	case *LeftJoin, *Minus, *Mark:
		size.Links = SizeOf(inputs[0]).Links + 1
	default:
		size.Links = longest
	}
	return size
}
