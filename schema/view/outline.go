package view

// TableOutline says how a table is mapped, or would be if it were not hidden.
type TableOutline struct {
	Name   string `json:"name"`
	Hidden bool   `json:"hidden"`
	// New is set if the table is hidden only because it was created after the view, and has not been included.
	New bool `json:"new,omitempty"`
	// Rows is an estimate.
	Rows int64 `json:"rows"`
	// Class is the first of Classes.
	Class   string   `json:"class"`
	Classes []string `json:"classes"`
	// Template is the template for the rows' IRIs. It is empty if the rows are blank nodes.
	Template string `json:"template"`
	// CanLink is set for a table with two foreign keys. Link is set if such a table is mapped as a single
	// property, LinkProperty, whose subjects come from the foreign key LinkFrom.
	CanLink      bool                `json:"canLink"`
	Link         bool                `json:"link"`
	LinkProperty string              `json:"linkProperty,omitempty"`
	LinkFrom     string              `json:"linkFrom,omitempty"`
	Columns      []ColumnOutline     `json:"columns"`
	ForeignKeys  []ForeignKeyOutline `json:"foreignKeys"`
}

// ColumnOutline says how a column is mapped.
type ColumnOutline struct {
	Name string `json:"name"`
	// Type is as the database spells it.
	Type string `json:"type"`
	// Key is set for a part of the primary key.
	Key    bool `json:"key"`
	Hidden bool `json:"hidden"`
	// New has the same meaning as in TableOutline. Included is set if this refresh added the column to the
	// view.
	New      bool   `json:"new,omitempty"`
	Included bool   `json:"-"`
	Property string `json:"property"`
	Datatype string `json:"datatype"`
	Language string `json:"language,omitempty"`

	// retyped is set if the mapping gives the datatype.
	retyped bool
}

// ForeignKeyOutline says how a foreign key is mapped.
type ForeignKeyOutline struct {
	// Name is the key's name in a YAML mapping, which is its columns separated by ";".
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	// Table is the table that the key refers to.
	Table    string `json:"table"`
	Hidden   bool   `json:"hidden"`
	Property string `json:"property"`

	// shown is set if it gives triples.
	shown bool
}
