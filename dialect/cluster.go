package dialect

import "context"

// Cluster is a dialect whose database spreads tables over several workers.
type Cluster interface {
	// Sharding returns the way in which a new store is spread.
	Sharding() *Sharding
	// Distribute returns the statement for [Distribution].
	Distribute(table, column, with string) string
	// CannotPlan reports whether an error means that the cluster cannot run a statement on tables that are so spread.
	CannotPlan(err error) bool
	PrepareCommit(ctx context.Context, tx *Tx) error
	AwaitWorkers(ctx context.Context, tx *Tx) error
}

// Sharding says how a store is spread over the workers of a cluster.
type Sharding struct {
	// ReplicatedDictionary is set if every node has the whole dictionary.
	ReplicatedDictionary bool `json:"replicatedDictionary,omitempty"`
	// CopyRows is the number of rows from which a table of links gets a copy that is sharded by object. If it is 0, no
	// table gets one.
	CopyRows int64 `json:"copyRows,omitempty"`
}

// ShardingOf returns the Sharding of a new store, or nil if the database is no cluster.
func ShardingOf(d Dialect) *Sharding {
	if cluster, ok := d.(Cluster); ok {
		return cluster.Sharding()
	}
	return nil
}

// Distribution returns the statements that shard a new table by a column. If column is empty, every node gets the
// whole table. If with names a table, the two are colocated. A database that is no cluster needs no statement.
func Distribution(d Dialect, table, column, with string) []string {
	if cluster, ok := d.(Cluster); ok {
		return []string{cluster.Distribute(table, column, with)}
	}
	return nil
}

// Try runs statements. If a cluster cannot plan one of them, Try undoes them all and reports that they were refused.
func (tx *Tx) Try(ctx context.Context, work func() error) (refused bool, err error) {
	if cluster, ok := tx.dialect.(Cluster); ok {
		return tx.Attempt(ctx, cluster.CannotPlan, work)
	}
	return false, work()
}

// PrepareCommit waits until no reader of a cluster could see only a part of the commit.
func (tx *Tx) PrepareCommit(ctx context.Context) error {
	if cluster, ok := tx.dialect.(Cluster); ok {
		return cluster.PrepareCommit(ctx, tx)
	}
	return nil
}

// AwaitWorkers returns once every worker of a cluster has applied all that is committed.
func (tx *Tx) AwaitWorkers(ctx context.Context) error {
	if cluster, ok := tx.dialect.(Cluster); ok {
		return cluster.AwaitWorkers(ctx, tx)
	}
	return nil
}
