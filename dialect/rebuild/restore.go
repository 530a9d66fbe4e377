package rebuild

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
)

// restoreLock is no store's name. It keeps two restores from one database.
const restoreLock = "/restore"

type restorer struct {
	tx       *dialect.Tx
	dialect  dialect.Dialect
	backend  Backend
	traits   *Traits
	tables   []*table
	rows     Rows
	created  []string
	warnings []string
}

func (r *restorer) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

func newRestorer(d dialect.Dialect, rows Rows) *restorer {
	return &restorer{dialect: d, backend: For(d), traits: For(d).Traits(), rows: rows}
}

// Into creates tables in a database and fills them, all or none. The tables come from a database of the origin's kind.
// The warnings say what could not be kept. Afterwards the database is fit only to be closed.
func Into(
	ctx context.Context, db *dialect.DB, origin dialect.Dialect, tables []*Table, rows Rows,
) (warnings []string, err error) {
	r := newRestorer(db.Dialect(), rows)
	if r.tx, err = db.BeginWrite(ctx, restoreLock); err != nil {
		return nil, err
	}
	if err = r.run(ctx, origin, tables); err != nil {
		_ = r.tx.Rollback()
		return nil, errors.Join(err, r.dropCreated(context.WithoutCancel(ctx), db))
	}
	return r.warnings, nil
}

func (r *restorer) run(ctx context.Context, origin dialect.Dialect, tables []*Table) error {
	taken, err := r.tx.Names(ctx, "")
	if err != nil {
		return err
	}
	for _, t := range tables {
		if taken[strings.ToLower(t.Name)] {
			return fault.Invalidf("the database already has %q, and a restore overwrites nothing", t.Name)
		}
	}
	if err := r.plan(ctx, origin, tables); err != nil {
		return err
	}
	afterwards := make([][]string, len(r.tables))
	for i, t := range r.tables {
		var create string
		create, afterwards[i] = t.definition(r.dialect)
		// Once cancelled, it would be unknown whether the table is there to drop.
		if _, err := r.tx.Exec(context.WithoutCancel(ctx), create); err != nil {
			return fmt.Errorf("table %q cannot be made: %w", t.Name, err)
		}
		r.created = append(r.created, t.Name)
	}
	if err := r.insertAll(ctx); err != nil {
		return err
	}
	for i, t := range r.tables {
		if err := r.verify(ctx, i); err != nil {
			return err
		}
		for _, statement := range afterwards[i] {
			if _, err := r.tx.Exec(ctx, statement); err != nil {
				return fmt.Errorf("table %q: %s: %w", t.Name, statement, err)
			}
		}
	}
	return r.tx.Commit()
}

// dropCreated undoes what a rollback does not. The database is closed afterwards.
func (r *restorer) dropCreated(ctx context.Context, db *dialect.DB) error {
	if !r.dialect.DDLCommits() || len(r.created) == 0 {
		return nil
	}
	names := dialect.QuoteAll(r.dialect, r.created)
	conn, err := db.SQL().Conn(ctx)
	if err == nil {
		defer func() { _ = conn.Close() }()
		_, err = conn.ExecContext(ctx, r.traits.IgnoreKeys)
	}
	if err == nil {
		_, err = conn.ExecContext(ctx, "DROP TABLE "+names)
	}
	if err != nil {
		return fmt.Errorf("the unfinished tables %s are left behind: %w", names, err)
	}
	return nil
}
