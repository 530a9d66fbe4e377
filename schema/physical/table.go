package physical

import (
	"slices"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

// NoRelation is used in place of a relation's index for the remainder table, and for its rows that match no
// relation.
const NoRelation = -1

// TagColumn is the first column of the remainder. It holds the Tag of the relation that each row belongs to.
const TagColumn = "relation"

// Tag returns the number that marks a relation's rows in the remainder. It is the relation's position in the
// schema, counting from 1, or 0 for NoRelation.
func Tag(relation int) int64 { return int64(relation) + 1 }

const (
	remainderNumber = -1
	microsPerDay    = 24 * 60 * 60 * 1_000_000
)

// Table is a data table or the remainder. Its SQL columns are, in order: TagColumn if it is the remainder, each
// of Columns followed by its companion if it has one, and GraphColumn.
type Table struct {
	// Number is an index into Schema.Tables, or -1 for the remainder.
	Number int    `json:"number"`
	Name   string `json:"name"`
	// Relation is an index into Logical.Relations, or NoRelation.
	Relation int `json:"relation"`
	// Fixed has the term of each position without a column, and FixedIDs their
	// dictionary ids. A clustered table has its predicates in Columns.
	Fixed     [3]rdf.Term `json:"fixed,omitzero"`
	FixedIDs  [3]int64    `json:"fixedIDs,omitzero"`
	Clustered bool        `json:"clustered,omitempty"`
	Columns   []Column    `json:"columns"`
	// GraphColumn holds a graph's dictionary id, or 0 for the default graph.
	GraphColumn string `json:"graphColumn"`
	// Named is set once any row has been stored in a named graph.
	Named bool `json:"named,omitempty"`
	// Key is the primary key, if the database stores the table's rows in the order of that key.
	Key []string `json:"key,omitempty"`
	// Lookup is how the writer finds rows: by Key, or else by the first index.
	Lookup  []dialect.IndexPart `json:"lookup"`
	Indexes []dialect.Index     `json:"indexes,omitempty"`
	// ObjectCopy, if set, names a second table with the same rows that is sharded by object.
	ObjectCopy  string          `json:"objectCopy,omitempty"`
	CopyIndexes []dialect.Index `json:"copyIndexes,omitempty"`
	// Changes counts the quads written since the database analysed the table.
	Changes int64 `json:"changes,omitempty"`
}

// Column is the SQL column that holds an attribute.
type Column struct {
	Name     string          `json:"name"`
	Position schema.Position `json:"position"`
	// Predicate and its dictionary id are set on a clustered table's objects.
	Predicate   string `json:"predicate,omitempty"`
	PredicateID int64  `json:"predicateID,omitempty"`
	// Datatype is empty for dictionary ids. Datatype and Companion are as in source.TermMap.
	Datatype  string       `json:"datatype,omitempty"`
	Companion string       `json:"companion,omitempty"`
	Type      dialect.Type `json:"type"`
	// Offset counts the SQL columns before this one.
	Offset int `json:"offset"`
	// Scale is set where decimals are held as integers, multiplied by 10^Scale. They may have at most Digits
	// digits before the point. Both numbers only grow and their sum is limited, so a value that was once
	// rejected never fits later, and each quad has only one place.
	Digits int `json:"digits,omitempty"`
	Scale  int `json:"scale,omitempty"`
	// Spelling, unless 0, is the maximum number of characters in the companion column.
	Spelling int `json:"spelling,omitempty"`
	// Prose marks text that is too long for an index to be worth its size.
	Prose bool `json:"prose,omitempty"`
}

// NativeType returns the type of the native column that suits a literal, or ""
// if there is none.
func NativeType(c *termcode.Coded) string {
	switch {
	case c.Wide, termcode.Opaques.Has(c.Class):
		return ""
	case termcode.Integers.Has(c.Class) && c.Digits > termcode.MaxUnscaledDigits:
		return ""
	case termcode.Dates.Has(c.Class) && c.Unscaled%microsPerDay != 0:
		return ""
	case c.Class == termcode.DerivedInteger:
		return c.Tag
	default:
		return c.Class.Datatype()
	}
}

// Holds reports whether a term fits the column as it is now.
func (c *Column) Holds(term *termcode.Coded) bool {
	switch {
	case c.Datatype == "":
		return true
	case c.Datatype == rdf.XSDAnyURI:
		return term.Class == termcode.IRI
	case c.Scale > 0 && (term.Digits > c.Digits || term.Scale > c.Scale):
		return false
	case c.Spelling > 0 && len(term.Lexical) > c.Spelling:
		return false
	default:
		return NativeType(term) == c.Datatype
	}
}

// Widen increases the Digits and Scale of a column of scaled integers so that decimals of the given size fit.
// It does nothing if the column would then need too many digits in all.
func (c *Column) Widen(digits, scale int) {
	digits, scale = max(digits, c.Digits), max(scale, c.Scale)
	if digits+scale <= termcode.MaxUnscaledDigits {
		c.Digits, c.Scale = digits, scale
	}
}

func (c *Column) setType(d dialect.Dialect) {
	switch c.Datatype {
	case rdf.XSDString, rdf.XSDAnyURI, rdf.RDFLangString:
		c.Type = dialect.Text
	case rdf.XSDDouble, rdf.XSDFloat:
		c.Type = dialect.Double
	case rdf.XSDBoolean:
		c.Type = dialect.Boolean
	case rdf.XSDDateTime:
		c.Type = dialect.Timestamp
	case rdf.XSDDate:
		c.Type = dialect.Date
	case rdf.XSDDecimal:
		if c.Type = dialect.Decimal; !d.ExactDecimals() {
			c.Type, c.Scale = dialect.Integer, 1
		}
	default:
		c.Type = dialect.Integer
	}
}

// maxBytes bounds what the column and its companion take in a row, on a database that limits the size of rows.
func (c *Column) maxBytes() int {
	// Longer text is kept outside the row.
	const textBytes, valueBytes, decimalBytes = 43, 9, 18
	switch c.Datatype {
	case "":
		return valueBytes
	case rdf.XSDString, rdf.XSDAnyURI:
		return textBytes
	case rdf.RDFLangString:
		return 2 * textBytes
	case rdf.XSDDecimal:
		return decimalBytes + textBytes
	default:
		return valueBytes + textBytes
	}
}

// Clone returns a copy that can be changed.
func (t *Table) Clone() *Table {
	c := *t
	c.Columns, c.Indexes = slices.Clone(t.Columns), slices.Clone(t.Indexes)
	return &c
}

// IsRemainder reports whether t is the remainder table.
func (t *Table) IsRemainder() bool { return t.Number == remainderNumber }

// Definition returns the SQL definition of the table.
func (t *Table) Definition() dialect.Table {
	definition := dialect.Table{Name: t.Name, Key: t.Key}
	add := func(name string, columnType dialect.Type, nullable bool) {
		column := dialect.Column{Name: name, Type: columnType, Nullable: nullable}
		definition.Columns = append(definition.Columns, column)
	}
	if t.IsRemainder() {
		add(TagColumn, dialect.Integer, false)
	}
	for _, c := range t.Columns {
		add(c.Name, c.Type, c.Predicate != "")
		if c.Companion != "" {
			add(c.Companion, dialect.Text, c.Predicate != "")
			definition.Columns[c.Offset+1].Width = c.Spelling
		}
	}
	add(t.GraphColumn, dialect.Integer, false)
	return definition
}

// ColumnAt returns the first column for a position, or nil.
func (t *Table) ColumnAt(position schema.Position) *Column {
	for i := range t.Columns {
		if t.Columns[i].Position == position {
			return &t.Columns[i]
		}
	}
	return nil
}
