package physical

import (
	"time"

	"github.com/relrdf/relrdf/dialect"
)

// ChangeLog is the part of a Header that describes the log of the quads that each commit added and removed. It is zero
// in a store that keeps none. A position counts the commits that have changed something since the log began.
type ChangeLog struct {
	Table string `json:"table"`
	// ID is random. It tells this log from that of another store, and from an earlier one of this store.
	ID string `json:"id"`
	// Keep is how long a commit stays in the log at least.
	Keep time.Duration `json:"keep"`
	// FromEmpty is set if the store had nothing at position 0.
	FromEmpty bool `json:"fromEmpty,omitempty"`
	// The log has the commits after position Oldest, up to position Latest.
	Oldest int64 `json:"oldest"`
	Latest int64 `json:"latest"`
	// Restart is the position of the latest commit that was too large to be logged, or 0.
	Restart int64 `json:"restart,omitempty"`
	// LatestTime is the time of position Latest, and NextTrim is when to look for expired commits again. Both are in
	// microseconds since 1970.
	LatestTime int64 `json:"latestTime"`
	NextTrim   int64 `json:"nextTrim"`
}

// Kept reports whether the store keeps a log.
func (l *ChangeLog) Kept() bool { return l.Table != "" }

// Definition returns the log's table. It holds packed terms and no ids, so it owes nothing to the dictionary or to the
// layout.
func (l *ChangeLog) Definition() dialect.Table {
	return dialect.Table{Name: l.Table, Key: []string{"id", "step"}, Columns: []dialect.Column{
		{Name: "id"},
		{Name: "step"},
		{Name: "kind", Type: dialect.SmallInteger},
		{Name: "microseconds"},
		{Name: "s", Type: dialect.Text},
		{Name: "p", Type: dialect.Text},
		{Name: "o", Type: dialect.Text},
		{Name: "g", Type: dialect.Text},
	}}
}

// AddChangesTable chooses the name of the change log's table.
func (d *Draft) AddChangesTable(names Names) { d.Changes.Table = names.claim(d.prefix + "_changes") }

// PrefixesChanged reports whether the draft may have other prefixes than its base.
func (d *Draft) PrefixesChanged() bool { return d.changed[prefixesPart] != nil }

// EditPrefixes sets some prefixes, and removes those whose namespace is nil. Unlike AddPrefixes, it replaces what is
// defined.
func (d *Draft) EditPrefixes(edits map[string]*string) {
	if len(edits) == 0 {
		return
	}
	kept, added := map[string]string{}, map[string]string{}
	for name, namespace := range d.Prefixes {
		if _, edited := edits[name]; !edited {
			kept[name] = namespace
		}
	}
	for name, namespace := range edits {
		if namespace != nil {
			added[name] = *namespace
		}
	}
	d.Prefixes, d.changed[prefixesPart] = kept, func() any { return d.Prefixes }
	d.AddPrefixes(added)
}
