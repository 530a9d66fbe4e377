package view

// TableOutline says how a table is mapped, or would be if it were not hidden.
type TableOutline struct {
	Name   string `json:"name"`
	Hidden bool   `json:"hidden"`
	// New is set if it is hidden only because it came after the view, and no one has chosen it.
	New bool `json:"new,omitempty"`
	// Rows is an estimate.
	Rows int64 `json:"rows"`
	// Class is the first of Classes.
	Class   string   `json:"class"`
	Classes []string `json:"classes"`
	// Template is empty if the rows are blank nodes.
	Template string `json:"template"`
	// CanLink is set for a table with two foreign keys, and Link if it is mapped as
	// the property LinkProperty, whose subjects the foreign key LinkFrom gives.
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
	// New is as for a table. Included is set if it was new until this refresh.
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
	// Name is the key's name in a YAML mapping: its columns, parted by ";".
	Name    string   `json:"name"`
	Columns []string `json:"columns"`
	// Table is the one that it refers to.
	Table    string `json:"table"`
	Hidden   bool   `json:"hidden"`
	Property string `json:"property"`

	// shown is set if it gives triples.
	shown bool
}
