package sqltree

// Apply returns a call of f. Unlike the other constructors it simplifies nothing, so a NULL argument keeps its type.
func Apply(f Func, args ...Expr) Expr { return &Call{Func: f, Args: args} }

// Eq compares two values for equality.
func Eq(a, b Expr) Expr { return Compare(Equal, a, b) }

// Compare applies a comparison.
func Compare(f Func, a, b Expr) Expr {
	if IsNullConstant(a) || IsNullConstant(b) {
		return Unknown
	}
	return Apply(f, a, b)
}

// IsNullConstant reports whether e is NULL or Unknown as written.
func IsNullConstant(e Expr) bool {
	_, null := e.(Null)
	return null || e == Unknown
}

// Never reports whether a condition, as written, cannot be true.
func Never(cond Expr) bool { return cond == False || cond == Unknown }

// And returns the conjunction of the conditions that are not nil.
func And(conds ...Expr) Expr { return connect(AndFunc, True, False, conds) }

// Or returns the disjunction of the conditions that are not nil.
func Or(conds ...Expr) Expr { return connect(OrFunc, False, True, conds) }

func connect(f Func, neutral, decisive Truth, conds []Expr) Expr {
	var args []Expr
	for _, cond := range conds {
		switch call, _ := cond.(*Call); {
		case cond == nil || cond == neutral:
		case cond == decisive:
			return decisive
		case call != nil && call.Func == f:
			args = append(args, call.Args...)
		default:
			args = append(args, cond)
		}
	}
	switch len(args) {
	case 0:
		return neutral
	case 1:
		return args[0]
	}
	return Apply(f, args...)
}

// Not negates a condition.
func Not(cond Expr) Expr {
	switch cond {
	case True:
		return False
	case False:
		return True
	case Unknown:
		return Unknown
	}
	if call, ok := cond.(*Call); ok {
		switch call.Func {
		case NotFunc:
			return call.Args[0]
		case IsNullFunc:
			return Apply(NotNullFunc, call.Args...)
		case NotNullFunc:
			return Apply(IsNullFunc, call.Args...)
		case Equal:
			return Apply(NotEqual, call.Args...)
		}
	}
	return Apply(NotFunc, cond)
}

// NotNull tests that a value is not NULL, or that a condition is not Unknown.
func NotNull(e Expr) Expr {
	switch {
	case IsNullConstant(e):
		return False
	case isConstant(e):
		return True
	}
	return Apply(NotNullFunc, e)
}

func isConstant(e Expr) bool {
	switch e.(type) {
	case Int, Str, Param, DeferredParam, Truth:
		return true
	}
	return false
}

// Coalesce returns an expression for the first of one or more values, or conditions, that is not NULL.
func Coalesce(exprs ...Expr) Expr {
	var args []Expr
	for _, e := range exprs {
		if IsNullConstant(e) {
			continue
		}
		if call, ok := e.(*Call); ok && call.Func == CoalesceFunc {
			args = append(args, call.Args...)
			continue
		}
		args = append(args, e)
		if isConstant(e) {
			break
		}
	}
	switch len(args) {
	case 0:
		return exprs[0]
	case 1:
		return args[0]
	}
	return Apply(CoalesceFunc, args...)
}

// Case returns a CASE. Its parts are pairs of a condition and a result, and then the result for all other rows.
func Case(parts ...Expr) Expr {
	otherwise := parts[len(parts)-1]
	var args []Expr
	for i := 0; i+1 < len(parts); i += 2 {
		if parts[i] == True {
			otherwise = parts[i+1]
			break
		}
		if !Never(parts[i]) {
			args = append(args, parts[i], parts[i+1])
		}
	}
	allNull := IsNullConstant(otherwise)
	for i := 1; i < len(args); i += 2 {
		allNull = allNull && IsNullConstant(args[i])
	}
	if len(args) == 0 || allNull {
		return otherwise
	}
	if !IsNullConstant(otherwise) {
		args = append(args, otherwise)
	}
	return Apply(CaseFunc, args...)
}

// When returns an expression that is value where cond is true, and NULL elsewhere.
func When(cond, value Expr, t Type) Expr { return Case(cond, value, Null(t)) }

// In tests that value is in list.
func In(value Expr, list ...Expr) Expr {
	switch len(list) {
	case 0:
		return False
	case 1:
		return Eq(value, list[0])
	}
	return Apply(InFunc, append([]Expr{value}, list...)...)
}

// TextParam returns a parameter that holds text.
func TextParam(text string) Expr { return Param{Value: text, Type: Text} }

// IntParam returns a parameter that holds an integer.
func IntParam(n int64) Expr { return Param{Value: n, Type: Integer} }
