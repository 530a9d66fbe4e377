package sqlterm

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

// Slot is a constant of the query that is supplied only when the statement runs, so that one plan can serve
// many constants. It is translated like a column, so the SQL can depend on its profile but not on its term.
type Slot struct {
	value *Value
	// Argument is the parameter value for the term that the slot was made from.
	Argument any
}

func newSlot(number int, f Form, argument any) Slot {
	f.Expr = sql.Slot{Number: number, Type: f.Type}
	value := NewValue(false, f)
	value.slot = true
	return Slot{value, argument}
}

// IRISlot returns a slot that takes any IRI as a dictionary id. Every IRI that is not in the dictionary has the
// id 0, so the slot may be compared only with stored ids.
func IRISlot(number int, id int64) Slot {
	profile := termcode.Profile{Classes: termcode.IRI.Set(), Length: AnyLength, Astral: true, Escaped: true}
	return newSlot(number, Form{Profile: profile, Type: sql.Integer}, id)
}

// LiteralSlot returns a slot that takes the integers, decimals, dates or dateTimes with the same Form as term.
// It reports false if term is of another kind, is not in canonical form, or does not fit a native SQL type.
func (c *Coder) LiteralSlot(number int, term rdf.Term) (Slot, bool) {
	f := c.inline(term)
	if f.Shape != Native || f.Companion != nil || !f.Profile.Classes.Within(termcode.Exacts|termcode.DateTimes|termcode.Dates) {
		return Slot{}, false
	}
	return newSlot(number, f, f.Expr.(sql.Param).Value), true
}

// Form returns the slot's form, which is all that the statement knows about its term.
func (s Slot) Form() Form { return s.value.forms[0] }

// Given returns the value of a constant in the query. For a placeholder, that is the value of its slot.
func (c *Coder) Given(term rdf.Term) *Value {
	if slot, ok := c.Slots[term]; ok {
		return slot.value
	}
	return Constant(term)
}

// TypicalID is like IDOf, but is only for estimating row counts. For a placeholder it returns the id of the
// term that the slot was made from.
func (c *Coder) TypicalID(term rdf.Term) int64 {
	if slot, ok := c.Slots[term]; ok {
		id, _ := slot.Argument.(int64)
		return id
	}
	return c.IDOf(term)
}
