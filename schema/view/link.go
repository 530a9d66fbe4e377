package view

import (
	"cmp"
	"slices"
	"strings"

	"go.yaml.in/yaml/v4"
)

// linkMaps maps each row of a link table to one triple between the rows that it
// refers to. After a fault it returns nothing.
func (d *directMapper) linkMaps(t *directTable) []*triplesMap {
	link := t.override.link
	from, to := d.linkEnds(t, link)
	if d.err != nil {
		return nil
	}
	var ends [2][]*triplesMap
	for i, at := range []int{from, to} {
		if ends[i] = d.parentsOf(t, t.references[at]); ends[i] == nil {
			const problem = "the link table %q refers to %q, whose rows the view does not show"
			// A link goes with a table that is hidden for a doubt.
			if t.outline.Hidden = len(d.doubts) > 0; !t.outline.Hidden {
				d.failf(link.node, problem, t.outline.Name, t.references[at].Table)
			}
			return nil
		}
	}
	t.outline.LinkProperty, t.outline.LinkFrom = cmp.Or(link.property, d.tableIRI(t)), t.outline.ForeignKeys[from].Name
	t.table.use(slices.Concat(t.references[from].Columns, t.references[to].Columns)...)
	var maps []*triplesMap
	for _, start := range ends[0] {
		toSubject, toObject := pairsOf(t.references[from]), pairsOf(t.references[to])
		m := &triplesMap{table: t.table}
		var ok bool
		if m.subject, ok = start.referenceFrom(t.table, toSubject); !ok {
			j := d.catalog.join(t.table, start.table, toSubject)
			m.table, m.subject = j.table, start.reference().renamed(j.parent)
			for i, pair := range toObject {
				toObject[i][0] = j.child[pair[0]]
			}
		}
		for _, end := range ends[1] {
			m.rules = append(m.rules, referenceRule(m.table, t.outline.LinkProperty, end, toObject))
		}
		maps = append(maps, m)
	}
	return maps
}

// linkEnds returns the places of the foreign keys that give the subject and the object.
func (d *directMapper) linkEnds(t *directTable, link *linkOverride) (from, to int) {
	switch {
	case link.from != nil && link.to != nil:
		if from, to = d.foreignKeyNamed(t, link.from), d.foreignKeyNamed(t, link.to); from == to {
			d.failf(link.to, "from and to must be different foreign keys")
		}
	case len(t.references) < 2:
		d.failf(link.node, "a link table needs two foreign keys, and %q has %d", t.outline.Name, len(t.references))
	case len(t.references) > 2:
		d.failf(link.node, "the table %q has %d foreign keys; choose two with from and to",
			t.outline.Name, len(t.references))
	case link.from != nil:
		from = d.foreignKeyNamed(t, link.from)
		to = 1 - from
	case link.to != nil:
		to = d.foreignKeyNamed(t, link.to)
		from = 1 - to
	default:
		to = 1
	}
	return from, to
}

func (d *directMapper) foreignKeyNamed(t *directTable, node *yaml.Node) int {
	var names []string
	for _, key := range t.outline.ForeignKeys {
		names = append(names, key.Name)
	}
	at := slices.Index(names, d.text(node, "a foreign key"))
	if at < 0 {
		d.failf(node, "the table %q has no foreign key %q%s", t.outline.Name, node.Value,
			cmp.Or(suggestion(node.Value, names), "; it has "+cmp.Or(strings.Join(names, ", "), "none")))
	}
	return at
}
