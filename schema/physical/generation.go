package physical

import (
	"slices"
	"strings"

	"github.com/relrdf/relrdf/schema"
)

// Retire removes empty data tables from the schema, and lists them in Retired. The other tables are renumbered,
// which starts a new Generation: every Part is rewritten, and the caller must delete the old ones.
func (d *Draft) Retire(tables []*Table) {
	numbers := map[int]int{remainderNumber: remainderNumber}
	old, oldStats := d.Tables, d.stats
	d.Generation++
	d.Tables, d.stats, d.directory, d.ownDirectory = nil, map[statsKey]*Stats{}, newTableDirectory(), true
	d.changed = map[string]func() any{
		logicalPart:  func() any { return string(d.Logical.YAML()) },
		prefixesPart: func() any { return d.Prefixes },
	}
	d.SetDefinitions(d.Definitions)
	d.SetTable(d.Remainder)
	for _, t := range old {
		if slices.Contains(tables, t) {
			d.Retired = append(slices.Clip(d.Retired), t.Names()...)
			continue
		}
		numbers[t.Number] = len(d.Tables)
		t = t.Clone()
		t.Number = len(d.Tables)
		d.appendTable(t)
		d.SetTable(t)
	}
	for key, stats := range oldStats {
		var kept bool
		if key.Table, kept = numbers[key.Table]; kept {
			d.stats[key] = stats
			d.changed[statsPartName(key)] = func() any { return statsRecord{key, stats} }
		}
	}
}

// Restart retires all data tables and the remainder, and leaves an empty store with the logical schema l. The
// other tables, such as the dictionary, are kept. As with Retire, every Part is rewritten, and the caller must
// delete the old ones.
func (d *Draft) Restart(l *schema.Logical, names Names) {
	old := d.Schema
	// Where DDL commits, a retired table may be gone and yet be dropped again.
	for _, name := range old.Retired {
		names[strings.ToLower(name)] = true
	}
	d.Schema, d.ownDirectory = emptySchema(l, old.Dialect), true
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
