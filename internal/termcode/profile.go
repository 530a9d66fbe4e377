package termcode

// Profile bounds the terms that a column or a variable may hold. It lets the
// translator use plain SQL where that is exact. It may overstate, and must
// never understate.
type Profile struct {
	Classes Classes `json:"classes"`
	// Digits and Scale bound the digits that the values of integers and
	// decimals have before and after the point.
	Digits int `json:"digits,omitempty"`
	Scale  int `json:"scale,omitempty"`
	// Length bounds the bytes of a term's text and tag together.
	Length int `json:"length,omitempty"`
	// Wide are the classes of terms whose value has no SQL column; see Coded.
	Wide Classes `json:"wide,omitempty"`
	// Respelled is set if some number, boolean or time is not Coded.Canonical.
	Respelled bool `json:"respelled,omitempty"`
	// Astral is set if some text has a character beyond U+FFFF.
	Astral bool `json:"astral,omitempty"`
	// Escaped is set if Escape changed some term's text.
	Escaped bool `json:"escaped,omitempty"`
}

// Union returns a profile that covers the terms of both.
func (p Profile) Union(other Profile) Profile {
	return Profile{
		Classes:   p.Classes | other.Classes,
		Digits:    max(p.Digits, other.Digits),
		Scale:     max(p.Scale, other.Scale),
		Length:    max(p.Length, other.Length),
		Wide:      p.Wide | other.Wide,
		Respelled: p.Respelled || other.Respelled,
		Astral:    p.Astral || other.Astral,
		Escaped:   p.Escaped || other.Escaped,
	}
}
