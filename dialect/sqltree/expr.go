// Package sqltree is the SQL that the translator writes, as a tree that belongs
// to no backend. Conditions have SQL's three truth values, and are never used
// as values but through the function CondToInt.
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
		// Frequent marks an integer that far more rows have than most values of its column.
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

	// Subquery is the one value of a query, or with Exists whether it has a row.
	Subquery struct {
		Query  Query
		Exists bool
	}

	// Lookup is Value for the row of the dictionary Table whose id is Key, and
	// NULL if Key is. Value reads that row through Entry.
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
