package rebuild

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect/foreign"
)

// link is a column of a foreign key, and the one that it refers to.
type link [2]*Target

func (r *restorer) table(name string) *table {
	return r.tables[slices.IndexFunc(r.tables, func(t *table) bool { return t.Name == name })]
}

func (r *restorer) links(t *table, key ForeignKey) (links []link) {
	for i, name := range key.Columns {
		links = append(links, link{t.column(name), r.table(key.Table).column(key.References[i])})
	}
	return links
}

// alignForeignKeys widens both ends of each foreign key to one size, as far as the backend asks for that.
func (r *restorer) alignForeignKeys() {
	var links []link
	for _, t := range r.tables {
		for _, key := range t.ForeignKeys {
			links = append(links, r.links(t, key)...)
		}
	}
	for changed := true; changed; {
		changed = false
		for _, l := range links {
			if a, b := *l[0], *l[1]; a.Kind == b.Kind && !a.Verbatim && !b.Verbatim {
				l[0].widen(r.traits.KeyEnds, b)
				l[1].widen(r.traits.KeyEnds, a)
				changed = changed || a != *l[0] || b != *l[1]
			}
		}
	}
}

// widen has a column choose a type that would suit the other too.
func (c *Target) widen(ends KeyEnds, other Target) {
	switch {
	case c.Kind == foreign.Integer:
		c.bits = max(c.bits, other.bits)
	case ends < SameNumbers:
	case c.Kind == foreign.Decimal:
		c.whole, c.fraction = max(c.whole, other.whole), max(c.fraction, other.fraction)
		whole, scale := max(c.Precision-c.Scale, other.Precision-other.Scale), max(c.Scale, other.Scale)
		if c.Precision == 0 || other.Precision == 0 {
			whole, scale = 0, 0
		}
		c.Precision, c.Scale = whole+scale, scale
	case c.Kind == foreign.Double:
		c.Single = c.Single && other.Single
	case ends < SameTypes:
	case c.Kind == foreign.Timestamp:
		c.Zoned = c.Zoned || other.Zoned || other.zoned > 0
	case c.Kind == foreign.Text || c.Kind == foreign.Binary:
		c.Longest, c.KeyParts = max(c.Longest, other.Longest), max(c.KeyParts, other.KeyParts)
		if c.Length == 0 || other.Length == 0 {
			c.Length = 0
		} else {
			c.Length = max(c.Length, other.Length)
		}
	}
}

// dropImpossibleKeys leaves out the foreign keys that the target would refuse.
func (r *restorer) dropImpossibleKeys() {
	for _, t := range r.tables {
		t.ForeignKeys = slices.DeleteFunc(t.ForeignKeys, func(key ForeignKey) bool {
			reason := ""
			for _, l := range r.links(t, key) {
				a, b := l[0], l[1]
				switch {
				case r.traits.KeyEnds == AnyEnds || a.Verbatim && b.Verbatim:
				case a.Kind != b.Kind || r.traits.KeyEnds == SameTypes && !strings.EqualFold(a.SQLType, b.SQLType):
					reason = "its ends have the types " + a.SQLType + " and " + b.SQLType
				}
				if r.traits.NullsEqual && b.nulls > 1 {
					reason = r.traits.Family + " cannot refer to a key that is NULL in several rows"
				}
			}
			if reason != "" {
				r.warnf("table %q: the foreign key (%s) to %q is left out, since %s",
					t.Name, strings.Join(key.Columns, ", "), key.Table, reason)
			}
			return reason != ""
		})
	}
}

// addRequiredKeys gives each table without a primary key an invisible one, on a
// server that makes no table without.
func (r *restorer) addRequiredKeys(ctx context.Context) error {
	if r.traits.RequiresKey == "" {
		return nil
	}
	return r.tx.Each(ctx, r.traits.RequiresKey, nil, func(*sql.Rows) error {
		for _, t := range r.tables {
			if len(t.PrimaryKey) > 0 {
				continue
			}
			t.rowKey = "_row"
			for slices.ContainsFunc(t.Columns, func(c *Column) bool { return strings.EqualFold(c.Name, t.rowKey) }) {
				t.rowKey += "_"
			}
			r.warnf("table %q: the server requires a primary key, so it gets the invisible column %s", t.Name, t.rowKey)
		}
		return nil
	})
}
