package dialect

import (
	"context"
	"strings"
)

// OutlastReaders waits for the readers of a writer's store to end, before the store's tables are dropped. It has
// nothing to do where DROP TABLE waits for them by itself, or where their snapshots keep the tables.
func (tx *Tx) OutlastReaders(ctx context.Context) error {
	if d, ok := tx.dialect.(ReaderLocker); ok {
		return d.OutlastReaders(ctx, tx)
	}
	return tx.failure
}

// ExcludeReaders is AwaitReaders for a database whose DDL does not commit. It gives up after a second and returns
// false, after which the transaction can only be rolled back.
func (tx *Tx) ExcludeReaders(ctx context.Context, table string) (bool, error) {
	if d, ok := tx.dialect.(ReaderExcluder); ok {
		return d.ExcludeReaders(ctx, tx, table)
	}
	return true, nil
}

// BlocksWriters reports whether others cannot write for as long as this transaction reads. Foreign says that the
// database is not ours, so that its settings are not known.
func (tx *Tx) BlocksWriters(ctx context.Context, foreign bool) bool {
	d, ok := tx.dialect.(WriterBlocker)
	return ok && d.BlocksWriters(ctx, tx, foreign)
}

// Edition returns a value that is equal for two transactions only if they read the same data. It returns nil if the
// database cannot tell.
func (tx *Tx) Edition(ctx context.Context) (any, error) {
	if d, ok := tx.dialect.(EditionReader); ok {
		return d.Edition(ctx, tx)
	}
	return nil, nil
}

// Moment returns a text that is equal for two transactions only if nothing was committed between their snapshots. It
// is empty if that is not known.
func (tx *Tx) Moment() string { return tx.moment }

// Assume names the version of the table definitions that later queries rely on. Where the database has
// Limits.RigidStatements, that keeps apart the statements which were prepared for different versions.
func (tx *Tx) Assume(definitions string) {
	if tx.dialect.Limits().RigidStatements {
		tx.suffix = "\n-- " + strings.Map(func(r rune) rune { return max(r, ' ') }, definitions)
	}
}
