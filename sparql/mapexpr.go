package sparql

// MapExpr returns a copy of e in which each subexpression is replaced by the result of replace, arguments
// before their call. It does not enter the pattern of an EXISTS.
func MapExpr(e Expr, replace func(Expr) Expr) Expr {
	call, ok := e.(*Call)
	if !ok {
		return replace(e)
	}
	mapped := &Call{Op: call.Op, IRI: call.IRI, Args: make([]Expr, len(call.Args))}
	for i, arg := range call.Args {
		mapped.Args[i] = MapExpr(arg, replace)
	}
	return replace(mapped)
}
