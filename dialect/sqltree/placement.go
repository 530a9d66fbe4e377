package sqltree

// Placement says how a table is spread over the workers of a cluster.
type Placement struct {
	// Key is the column that picks a row's shard. If it is empty, every node has the whole table.
	Key string
	// Colocated is set if Key holds dictionary ids. Rows with equal ids are on the same worker in all such tables.
	Colocated bool
	// Copy, if set, names a colocated table with the same rows, whose key is CopyKey.
	Copy, CopyKey string
	// Sharded is set for a table that every node has. It names any table that is sharded.
	Sharded string
}

// Apart returns the placement that the table would have if it were colocated with no other.
func (p Placement) Apart() Placement { return Placement{Key: p.Key, Sharded: p.Sharded} }
