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

// addOrigins adds the origins of other. It keeps one more than a message names, so that the message can say that
// there are others.
func (enc *Encoding) addOrigins(other Encoding) {
	for _, origin := range other.origins {
		if len(enc.origins) <= maxOrigins && !slices.Contains(enc.origins, origin) {
			enc.origins = append(slices.Clip(enc.origins), origin)
		}
	}
}

func (enc Encoding) origin() string {
	switch {
	case len(enc.origins) == 0:
		return "the view's data"
	case len(enc.origins) > maxOrigins:
		return strings.Join(enc.origins[:maxOrigins], " or ") + " or another"
	}
	return strings.Join(enc.origins, " or ")
}

func (enc Encoding) checkText(text string) error {
	switch {
	case !utf8.ValidString(text):
		return fmt.Errorf("%s has text that is not UTF-8: %.80q", enc.origin(), text)
	case enc.checked:
		return xsd.Check(text, enc.Datatype, enc.origin)
	}
	return nil
}

// packChecked packs literals that must be checked against their datatype. It refuses on a database that cannot call
// Go, and they are then checked as they are decoded.
func (c *Facets) packChecked(enc Encoding) sql.Expr {
	return c.Call(sql.GoPack, enc.Expr, sql.TextParam(enc.Datatype), sql.TextParam(enc.origin()))
}
