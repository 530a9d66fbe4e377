package schema

import (
	"slices"
	"strings"
)

// Move marks a store whose move to another schema or backend is not tidied up.
type Move struct {
	// Twin, if set, is the instance of a second copy of the store, which may exist
	// on Backend. Both copies name each other, and only the catalog says which of
	// them is the store.
	Twin    string `json:"twin,omitempty"`
	Backend string `json:"backend,omitempty"`
}

// HasTwin reports whether the catalog must be asked before this copy is used.
func (m *Move) HasTwin() bool { return m != nil && m.Twin != "" }

// Restart retires all data tables and the remainder, and leaves a store without
// quads under another logical schema. The shared tables stay. As with Retire,
// every part is written again, and the old ones must be deleted.
func (d *Draft) Restart(l *Logical, names Names) {
	old := d.Physical
	// Where DDL commits, a retired table may be gone and yet be dropped again.
	for _, name := range old.Retired {
		names[strings.ToLower(name)] = true
	}
	d.Physical, d.ownDirectory = emptyPhysical(l, old.Dialect), true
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
