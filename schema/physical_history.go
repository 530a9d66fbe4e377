package schema

import "github.com/relrdf/relrdf/dialect"

// History is the part of a header that concerns a store's loads and updates.
type History struct {
	// LoadsTable records the loads. It is created by the first.
	LoadsTable string `json:"loadsTable,omitempty"`
	// Loads counts its rows, whose ids run from 1.
	Loads int64 `json:"loads,omitempty"`
	// UpdatesTable records the latest updates. It is created by the first.
	UpdatesTable string `json:"updatesTable,omitempty"`
	// Updates is the id of the last one.
	Updates int64 `json:"updates,omitempty"`
	// SourcesTable, in a store that tracks sources, says who asserted each quad.
	SourcesTable   string          `json:"sourcesTable,omitempty"`
	SourcesIndexes []dialect.Index `json:"sourcesIndexes,omitempty"`
	// SourcesChanges is Table.Changes for that table.
	SourcesChanges int64 `json:"sourcesChanges,omitempty"`
}

// LoadsDefinition returns the table that records the loads.
func (p *Physical) LoadsDefinition() dialect.Table {
	return dialect.Table{Name: p.LoadsTable, Key: []string{"id"}, Columns: []dialect.Column{
		{Name: "id"},
		{Name: "started", Type: dialect.Timestamp},
		{Name: "microseconds"},
		{Name: "user_name", Type: dialect.Text},
		{Name: "sources", Type: dialect.Text},
		{Name: "quads_read"},
		{Name: "quads_new"},
		{Name: "quads_duplicate"},
		{Name: "quads_excluded"},
		{Name: "quads_remainder"},
		{Name: "lines_rejected"},
		{Name: "tables_created"},
		{Name: "unloaded", Type: dialect.Timestamp, Nullable: true},
		{Name: "reference", Type: dialect.Text, Nullable: true},
	}}
}

// UpdatesDefinition returns the table that records the latest updates.
func (p *Physical) UpdatesDefinition() dialect.Table {
	return dialect.Table{Name: p.UpdatesTable, Key: []string{"id"}, Columns: []dialect.Column{
		{Name: "id"},
		{Name: "started", Type: dialect.Timestamp},
		{Name: "microseconds"},
		{Name: "user_name", Type: dialect.Text},
		{Name: "quads_inserted"},
		{Name: "quads_deleted"},
	}}
}

// SourcesKey is the key of the table of sources: a quad's dictionary ids, and
// the id of a load that asserted it, or 0 for any update.
func SourcesKey() []dialect.IndexPart {
	return []dialect.IndexPart{{Column: "s"}, {Column: "p"}, {Column: "o"}, {Column: "g"}, {Column: "load_id"}}
}

// SourcesDefinition returns the table of sources, whose columns are its key.
func (p *Physical) SourcesDefinition() dialect.Table {
	t := dialect.Table{Name: p.SourcesTable}
	for _, part := range SourcesKey() {
		t.Columns = append(t.Columns, dialect.Column{Name: part.Column})
		if p.Dialect.StoresByKey() {
			t.Key = append(t.Key, part.Column)
		}
	}
	return t
}

// AddLoadsTable names the table that records the loads.
func (d *Draft) AddLoadsTable(names Names) { d.LoadsTable = names.claim(d.prefix + "_loads") }

// AddUpdatesTable names the table that records the updates.
func (d *Draft) AddUpdatesTable(names Names) { d.UpdatesTable = names.claim(d.prefix + "_updates") }

// AddSourcesTable names the table of sources and its indexes.
func (d *Draft) AddSourcesTable(names Names) {
	d.SourcesTable = names.claim(d.prefix + "_sources")
	if d.Dialect.Limits().NoIndexes {
		return
	}
	indexed := Table{Name: d.SourcesTable, GraphColumn: "g"}
	if !d.Dialect.StoresByKey() {
		indexed.addIndex(dialect.Index{Parts: SourcesKey(), Primary: true}, names)
	}
	indexed.addIndex(dialect.Index{Parts: []dialect.IndexPart{{Column: "load_id"}}}, names)
	indexed.IndexGraphs(names)
	d.SourcesIndexes = indexed.Indexes
}

// SideTables names those of a store's tables that it need not have.
func (p *Physical) SideTables() []string {
	var names []string
	for _, name := range append([]string{p.LoadsTable, p.UpdatesTable, p.SourcesTable}, p.Retired...) {
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}

// Base returns the version that the draft started from.
func (d *Draft) Base() *Physical { return d.base }
