// Package sqltree defines the SQL that the translator writes, as a tree that belongs to no backend. A [Query] gives
// rows, and an [Expr] is a value or a condition. Conditions have SQL's three truth values. Since some backends have no
// Boolean type, a condition becomes a value only through the function CondToInt.
package sqltree

// Type is the type of a value.
type Type uint8

// The types.
const (
	Integer Type = iota // 64 bits
	Exact               // a decimal of any size; only where the backend has one
	Double
	Text
	Bytes   // only ever a sort key
	Instant // a parameter holds microseconds since 1970
)

// Expr is a value or a condition.
type Expr interface{ expr() }

type (
	// Column is a column of the table with the given alias.
	Column struct{ Table, Name string }

	// Int is an integer written into the statement.
	Int int64

	// Str is text written into the statement. Users' text is always a Param.
	Str string

	// Null is NULL of a type.
	Null Type

	// Truth is a constant condition.
	Truth uint8

	// Param is a bound parameter: an int64, a float64 or a string. An Exact one
	// is a string of digits.
	Param struct {
		Value any
		Type  Type
		// Frequent marks an integer that occurs in far more rows than most values of its column do.
		Frequent bool
	}

	// DeferredParam is a parameter, never NULL, whose value is given each time that the
	// statement runs.
	DeferredParam struct {
		Number int
		Type   Type
	}

	// Call applies an operator or a function.
	Call struct {
		Func Func
		Args []Expr
	}

	// Aggregate applies an aggregate or window function.
	Aggregate struct {
		Func     Func
		Args     []Expr
		Distinct bool
		OrderBy  []Order
	}

	// Subquery stands for the only value of a query. If Exists is set, it is the condition that the query has a row.
	Subquery struct {
		Query  Query
		Exists bool
	}

	// Lookup reads the row of the dictionary Table whose id is Key. It gives Value, which refers to that row through
	// Entry. It is NULL if Key is NULL.
	Lookup struct {
		Table      string
		Key, Value Expr
	}

	// Entry is a column of the row that the enclosing Lookup found.
	Entry string
)

// The truth values.
const (
	False Truth = iota
	True
	Unknown
)

func (Column) expr()        {}
func (Int) expr()           {}
func (Str) expr()           {}
func (Null) expr()          {}
func (Truth) expr()         {}
func (Param) expr()         {}
func (DeferredParam) expr() {}
func (*Call) expr()         {}
func (*Aggregate) expr()    {}
func (*Subquery) expr()     {}
func (*Lookup) expr()       {}
func (Entry) expr()         {}
