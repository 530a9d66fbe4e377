package sqlshard

import (
	"maps"
	"slices"

	sql "github.com/relrdf/relrdf/dialect/sqltree"
)

// prepare joins what the look-ups and subqueries in some expressions read.
func (f *flow) prepare(exprs ...sql.Expr) {
	var lookups []*sql.Lookup
	for _, e := range exprs {
		sql.Visit(e, func(e sql.Expr) bool {
			if !sql.IsRead(e) {
				return true
			}
			switch read := e.(type) {
			case *sql.Subquery:
				if f.ready[e] == nil {
					value := f.joinSubquery(read)
					f.ready[e] = value
				}
			case *sql.Lookup:
				if f.ready[e] == nil && !slices.Contains(lookups, read) {
					f.prepare(read.Key, read.Value)
					lookups = append(lookups, read)
				}
			}
			return false
		})
	}
	if len(lookups) > 0 {
		f.joinEntries(lookups)
	}
}

// joinSubquery returns what stands for a subquery's value.
func (f *flow) joinSubquery(subquery *sql.Subquery) sql.Expr {
	from := sql.From{Query: subquery.Query, Alias: f.newName("s"), Left: true}
	correlated := f.isCorrelated(from.Query)
	if subquery.Exists {
		one := []sql.Item{{Name: "found", Expr: sql.Int(1)}}
		found := &sql.Select{From: []sql.From{{Query: subquery.Query, Alias: f.newName("s")}}, Items: one}
		if from.Query, found.Distinct = found, correlated; !correlated {
			found.Limit = sql.Int(1)
		}
	}
	if correlated {
		f.joinLateral(from)
	} else {
		f.joinQuery(from)
	}
	value := sql.Column{Table: from.Alias, Name: from.Query.Columns()[0].Name}
	if subquery.Exists {
		return sql.NotNull(value)
	}
	return value
}

// joinEntries joins the dictionary once for each key. Where that is not the stage's
// own, it first fetches the entries that the rows refer to.
func (f *flow) joinEntries(lookups []*sql.Lookup) {
	aliases := map[sql.Expr]string{}
	var distant []*sql.Lookup
	join := func(table string, key, id sql.Expr) {
		aliases[key] = f.newName("d")
		f.add(sql.From{Table: table, Alias: aliases[key], Left: true})
		f.from[len(f.from)-1].On = sql.Eq(sql.Column{Table: aliases[key], Name: "id"}, id)
	}
	for _, lookup := range lookups {
		switch {
		case aliases[lookup.Key] != "":
		case f.placement(lookup.Table).Key == "":
			if len(f.from) == 0 || f.readsUnion() {
				f.gather()
			}
			join(lookup.Table, lookup.Key, f.resolve(lookup.Key))
		case sql.Is[sql.Column](lookup.Key) && f.key != nil && f.resolve(lookup.Key) == f.key && !f.readsUnion():
			join(lookup.Table, lookup.Key, f.key)
		default:
			distant = append(distant, lookup)
		}
	}
	if len(distant) > 0 {
		entries := f.fetchEntries(distant)
		for _, lookup := range distant {
			if aliases[lookup.Key] == "" {
				join(entries, lookup.Key, f.resolve(lookup.Key))
			}
		}
	}
	for _, lookup := range lookups {
		f.ready[lookup] = lookup.Joined(aliases[lookup.Key])
	}
}

// fetchEntries returns the name of the dictionary's rows for the keys of some look-ups.
func (f *flow) fetchEntries(lookups []*sql.Lookup) string {
	const id = "id"
	rows, keys := f.gather(), &sql.UnionAll{}
	listed, columns := map[sql.Expr]bool{}, map[string]bool{id: true}
	for _, lookup := range lookups {
		if !listed[lookup.Key] {
			listed[lookup.Key] = true
			keys.Branches = append(keys.Branches, &sql.Select{
				From:  []sql.From{{Table: rows.name, Alias: rows.name}},
				Items: []sql.Item{{Name: id, Expr: f.resolve(lookup.Key)}},
			})
		}
		sql.Visit(lookup.Value, func(e sql.Expr) bool {
			if entry, ok := e.(sql.Entry); ok {
				columns[string(entry)] = true
			}
			return true
		})
	}
	wanted, dictionary := f.newName("k"), f.newName("d")
	ids := f.addSubquery(&sql.Select{
		Distinct: true, From: []sql.From{{Query: keys, Alias: wanted}},
		Items: []sql.Item{{Name: id, Expr: sql.Column{Table: wanted, Name: id}}},
	})
	entries := &sql.Select{From: []sql.From{
		{Table: ids, Alias: ids},
		{Table: lookups[0].Table, Alias: dictionary,
			On: sql.Eq(sql.Column{Table: dictionary, Name: id}, sql.Column{Table: ids, Name: id})},
	}}
	for _, name := range slices.Sorted(maps.Keys(columns)) {
		entries.Items = append(entries.Items, sql.Item{Name: name, Expr: sql.Column{Table: dictionary, Name: name}})
	}
	return f.addSubquery(entries)
}
