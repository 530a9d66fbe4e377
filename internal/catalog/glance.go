package catalog

import "github.com/relrdf/relrdf/dialect"

// Glances reports whether CheckRevision can be used.
func (c *Catalog) Glances() bool { return c.annex == nil && c.present.Load() && c.db.Glances() }

// CheckRevision adds a check to a glance at the catalog's database. Once that has run, the function gives what
// AccountsRevision would.
func (c *Catalog) CheckRevision(g *dialect.Glance) func() int64 {
	probe := g.Check(1, revisionQuery)
	return func() (revision int64) {
		for _, row := range probe.Rows {
			revision, _ = row[0].(int64)
		}
		return revision
	}
}
