package physical

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/schema"
)

// Move records that a store is being moved to another schema or backend, or that the move still has to be
// cleaned up.
type Move struct {
	// Twin, if set, is the Instance of a second copy of the store, which may exist on Backend. Each copy names
	// the other, and only the catalog says which one is current.
	Twin    string `json:"twin,omitempty"`
	Backend string `json:"backend,omitempty"`
}

// HasTwin reports whether there may be a second copy. If so, the catalog must be checked before this one is
// used.
func (m *Move) HasTwin() bool { return m != nil && m.Twin != "" }

// Restart retires all data tables and the remainder, and leaves an empty store with the logical schema l. The
// other tables, such as the dictionary, are kept. As with Retire, every Part is rewritten, and the caller must
// delete the old ones.
func (d *Draft) Restart(l *schema.Logical, names Names) {
	old := d.Schema
	// Where DDL commits, a retired table may be gone and yet be dropped again.
	for _, name := range old.Retired {
		names[strings.ToLower(name)] = true
	}
	d.Schema, d.ownDirectory = emptyPhysical(l, old.Dialect), true
	d.Version, d.Instance, d.Generation = old.Version, old.Instance, old.Generation+1
	d.Header, d.Quads = old.Header, 0
	for _, t := range old.AllTables() {
		d.Retired = append(slices.Clip(d.Retired), t.Names()...)
	}
	d.changed = map[string]func() any{}
	d.AddPrefixes(old.Prefixes)
	d.SetDefinitions(old.Definitions)
	d.begin(names)
}
