package relrdf

// Plain returns options that turn every optimisation off, or leave them on.
func Plain(plain bool) QueryOptions { return QueryOptions{plain: plain} }

// ForUpdate returns the same options for an update.
func ForUpdate(o QueryOptions) UpdateOptions {
	return UpdateOptions{
		Name: o.Name, Base: o.Base, UnionDefaultGraph: o.UnionDefaultGraph, Entailment: o.Entailment,
		Allow: o.Allow, Dataset: o.Dataset, Memory: o.Memory, Temp: o.Temp, plain: o.plain,
	}
}
