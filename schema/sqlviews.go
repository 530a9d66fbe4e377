package schema

// SQLViews records the SQL views that a store has for its classes and predicates. Users' queries depend on the names,
// the types and the order of what is listed here, so the lists only ever grow at their ends. Nothing here depends on
// the store's name, layout or backend.
type SQLViews struct {
	Classes    []ClassView    `json:"classes,omitempty"`
	Properties []PropertyView `json:"properties,omitempty"`
	// MoreClasses and MoreProperties are set once a class or a predicate has got no view, because of a limit.
	MoreClasses    bool `json:"moreClasses,omitempty"`
	MoreProperties bool `json:"moreProperties,omitempty"`
}

// PropertyView is the SQL view of one predicate.
type PropertyView struct {
	IRI string `json:"iri"`
	// Name lacks the store's prefix.
	Name string `json:"name"`
	// Types has the type of each column that shows the predicate's values.
	Types []ValueType `json:"types"`
}

// ClassView is the SQL view of one class.
type ClassView struct {
	IRI string `json:"iri"`
	// Name lacks the store's prefix.
	Name    string        `json:"name"`
	Columns []ClassColumn `json:"columns,omitempty"`
	// MoreColumns is set once a property of a member has got no column, because of a limit.
	MoreColumns bool `json:"moreColumns,omitempty"`
}

// ClassColumn is a column that shows a property's values of one type.
type ClassColumn struct {
	Name string `json:"name"`
	// Property is an index into SQLViews.Properties.
	Property int       `json:"property"`
	Type     ValueType `json:"type"`
}

// ValueType is the type of a column of a SQL view, whatever the database calls it.
type ValueType string

// The types of values. Text can show any term.
const (
	IntegerValue   ValueType = "integer"
	DecimalValue   ValueType = "decimal"
	DoubleValue    ValueType = "double"
	BooleanValue   ValueType = "boolean"
	DateValue      ValueType = "date"
	TimestampValue ValueType = "timestamp"
	TextValue      ValueType = "text"
)
