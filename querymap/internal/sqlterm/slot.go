package sqlterm

import (
	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
)

// Slot is a term that is given only when the statement runs. Its value has a
// form as a column's has, so no SQL can depend on more than that form's profile.
type Slot struct {
	value *Value
	// Argument is what the slot is filled with for the term that it was made from.
	Argument any
}

func newSlot(number int, f Form, argument any) Slot {
	f.Expr = sql.Slot{Number: number, Type: f.Type}
	value := NewValue(false, f)
	value.slot = true
	return Slot{value, argument}
}

// IRISlot stands for any IRI, by its dictionary id. The id of an IRI that the
// dictionary lacks is 0, so it may be compared only with stored ids.
func IRISlot(number int, id int64) Slot {
	profile := termcode.Profile{Classes: termcode.IRI.Set(), Length: AnyLength, Astral: true, Escaped: true}
	return newSlot(number, Form{Profile: profile, Type: sql.Integer}, id)
}

// LiteralSlot stands for the exact numbers or times that have the same Form as
// term. It reports false for other terms.
func (c *Coder) LiteralSlot(number int, term rdf.Term) (Slot, bool) {
	f := c.inline(term)
	if f.Shape != Native || f.Companion != nil || !f.Profile.Classes.Within(termcode.Exacts|termcode.DateTimes|termcode.Dates) {
		return Slot{}, false
	}
	return newSlot(number, f, f.Expr.(sql.Param).Value), true
}

// Form is all that a statement knows of the slot's term.
func (s Slot) Form() Form { return s.value.forms[0] }

// Given returns the value of a constant of the query, which may be a placeholder.
func (c *Coder) Given(term rdf.Term) *Value {
	if slot, ok := c.Slots[term]; ok {
		return slot.value
	}
	return Constant(term)
}

// TypicalID is IDOf for estimates. For a placeholder it gives its first term's id.
func (c *Coder) TypicalID(term rdf.Term) int64 {
	if slot, ok := c.Slots[term]; ok {
		id, _ := slot.Argument.(int64)
		return id
	}
	return c.IDOf(term)
}
