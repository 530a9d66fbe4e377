package sqlterm

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/schema/source"
)

// This file finds the values of a view that give no term, and says where they are.

// maxOrigins bounds the columns that one message names.
const maxOrigins = 5

func originsOf(m *source.TermMap) []string {
	if m.Origin == "" {
		return nil
	}
	return []string{m.Origin}
}

// addOrigins keeps one more than a message names, which shows that there are more.
func (f *Form) addOrigins(other Form) {
	for _, origin := range other.origins {
		if len(f.origins) <= maxOrigins && !slices.Contains(f.origins, origin) {
			f.origins = append(slices.Clip(f.origins), origin)
		}
	}
}

func (f Form) origin() string {
	switch {
	case len(f.origins) == 0:
		return "the view's data"
	case len(f.origins) > maxOrigins:
		return strings.Join(f.origins[:maxOrigins], " or ") + " or another"
	}
	return strings.Join(f.origins, " or ")
}

func (f Form) checkText(text string) error {
	switch {
	case !utf8.ValidString(text):
		return fmt.Errorf("%s has text that is not UTF-8: %.80q", f.origin(), text)
	case f.checked:
		return xsd.Check(text, f.Datatype, f.origin)
	}
	return nil
}

// packChecked is refused where SQL cannot check the literals, so that they are checked as they are decoded.
func (c *Coder) packChecked(f Form) sql.Expr {
	return c.Call(sql.GoPack, f.Expr, sql.TextParam(f.Datatype), sql.TextParam(f.origin()))
}
