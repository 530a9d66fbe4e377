package sqltree

// Query is a SELECT, a union, a recursive query or inline data.
type Query interface {
	// Columns lists the columns. Only their names and types are of use.
	Columns() []Item
}

// Item is a column of a query.
type Item struct {
	Name string
	Type Type
	Expr Expr
}

// Order is a sort key. If Nullable is set, NULL is its lowest value. Otherwise NULL may sort anywhere.
type Order struct {
	Expr       Expr
	Type       Type
	Descending bool
	Nullable   bool
}

// From is one table or subquery of a FROM clause, joined to those before it.
type From struct {
	Table string
	// Relation, if set, takes the place of Table.
	Relation *Relation
	Query    Query
	Alias    string
	Left     bool
	// On may be nil.
	On Expr
	// Lateral says that Query reads the tables before it. Finish sets it.
	Lateral bool
}

// Select is a SELECT. It may have no items, and no tables. The tables are
// listed in a good join order.
type Select struct {
	Distinct bool
	Items    []Item
	From     []From
	Where    []Expr
	// Grouped is set where the items hold aggregates, with GroupBy or without.
	Grouped bool
	GroupBy []Expr
	OrderBy []Order
	// Limit and Offset may be nil.
	Limit, Offset Expr
	// Fenced keeps the database from merging the query into the one around it.
	Fenced bool
	// Once also keeps it from running the query again for each row of a join.
	Once bool
}

// UnionAll has the rows of all its branches, whose columns are alike.
type UnionAll struct{ Branches []*Select }

// Recursive gives the distinct rows of Anchor, and those that Step adds when it is repeated until there are no more.
// Step reads the rows found so far from the table Name.
type Recursive struct {
	Name         string
	Anchor, Step *Select
}

// Rows is inline data. A cell is nil, or a value as Param holds it.
type Rows struct {
	Items []Item
	Cells [][]any
	// Listed is set if the rows are the list of an IN, and not a table.
	Listed bool
	// AfterSubquery is set if that IN tests the result of a subquery.
	AfterSubquery bool
}

// Columns implements Query.
func (s *Select) Columns() []Item { return s.Items }

// Columns implements Query.
func (u *UnionAll) Columns() []Item { return u.Branches[0].Items }

// Columns implements Query.
func (r *Recursive) Columns() []Item { return r.Anchor.Items }

// Columns implements Query.
func (r *Rows) Columns() []Item { return r.Items }
