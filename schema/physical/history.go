package physical

import "github.com/relrdf/relrdf/dialect"

// History is the part of a Header that describes the store's logs of loads and updates.
type History struct {
	// LoadsTable names the table that records the loads. The first load creates it.
	LoadsTable string `json:"loadsTable,omitempty"`
	// Loads is the number of rows in LoadsTable. Their ids start at 1.
	Loads int64 `json:"loads,omitempty"`
	// UpdatesTable names the table that records the latest updates. The first update creates it.
	UpdatesTable string `json:"updatesTable,omitempty"`
	// Updates is the id of the latest update.
	Updates int64 `json:"updates,omitempty"`
	// ProvenanceTable names the provenance table, which records the loads and updates that asserted each quad. It
	// is empty unless the store tracks provenance.
	ProvenanceTable   string          `json:"sourcesTable,omitempty"`
	ProvenanceIndexes []dialect.Index `json:"sourcesIndexes,omitempty"`
	// ProvenanceChanges counts the changes to ProvenanceTable since the database last analysed it.
	ProvenanceChanges int64 `json:"sourcesChanges,omitempty"`
	// Changes describes the change log.
	Changes ChangeLog `json:"changes,omitzero"`
	// Follows is the id of the last patch from another store's change log that this store has applied.
	Follows string `json:"follows,omitempty"`
}

// LoadsDefinition returns the table that records the loads.
func (p *Schema) LoadsDefinition() dialect.Table {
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
func (p *Schema) UpdatesDefinition() dialect.Table {
	return dialect.Table{Name: p.UpdatesTable, Key: []string{"id"}, Columns: []dialect.Column{
		{Name: "id"},
		{Name: "started", Type: dialect.Timestamp},
		{Name: "microseconds"},
		{Name: "user_name", Type: dialect.Text},
		{Name: "quads_inserted"},
		{Name: "quads_deleted"},
	}}
}

// ProvenanceKey returns the key of the provenance table. It consists of a quad's dictionary ids and the id of a
// load that asserted the quad, which is 0 for any update.
func ProvenanceKey() []dialect.IndexPart {
	return []dialect.IndexPart{{Column: "s"}, {Column: "p"}, {Column: "o"}, {Column: "g"}, {Column: "load_id"}}
}

// ProvenanceDefinition returns the definition of the provenance table. All its columns are part of its key.
func (p *Schema) ProvenanceDefinition() dialect.Table {
	t := dialect.Table{Name: p.ProvenanceTable}
	for _, part := range ProvenanceKey() {
		t.Columns = append(t.Columns, dialect.Column{Name: part.Column})
		if p.Dialect.StoresByKey() {
			t.Key = append(t.Key, part.Column)
		}
	}
	return t
}

// AddLoadsTable chooses the name of the table that records the loads.
func (d *Draft) AddLoadsTable(names Names) { d.LoadsTable = names.claim(d.prefix + "_loads") }

// AddUpdatesTable chooses the name of the table that records the updates.
func (d *Draft) AddUpdatesTable(names Names) { d.UpdatesTable = names.claim(d.prefix + "_updates") }

// AddProvenanceTable chooses the names of the provenance table and its indexes.
func (d *Draft) AddProvenanceTable(names Names) {
	d.ProvenanceTable = names.claim(d.prefix + "_sources")
	if d.Dialect.Limits().NoIndexes {
		return
	}
	indexed := Table{Name: d.ProvenanceTable, GraphColumn: "g"}
	if !d.Dialect.StoresByKey() {
		indexed.addIndex(dialect.Index{Parts: ProvenanceKey(), Primary: true}, names)
	}
	indexed.addIndex(dialect.Index{Parts: []dialect.IndexPart{{Column: "load_id"}}}, names)
	indexed.IndexGraphs(names)
	d.ProvenanceIndexes = indexed.Indexes
}

// SideTables returns the names of the store's optional tables: its logs, its provenance table and any retired
// tables.
func (p *Schema) SideTables() []string {
	var names []string
	optional := []string{p.LoadsTable, p.UpdatesTable, p.ProvenanceTable, p.Changes.Table}
	for _, name := range append(optional, p.Retired...) {
		if name != "" {
			names = append(names, name)
		}
	}
	return names
}
