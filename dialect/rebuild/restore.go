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
	backend  string
	tables   []*table
	rows     Rows
	created  []string
	warnings []string
}

func (r *restorer) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, fmt.Sprintf(format, args...))
}

// Restore makes tables from the source kind of backend in the database at a URL,
// all or none, and fills them. The warnings say what the target could not keep.
func Restore(ctx context.Context, url, source string, tables []*Table, rows Rows) (warnings []string, err error) {
	db, abandon, err := dialect.OpenTarget(url)
	if err != nil {
		return nil, err
	}
	r := &restorer{backend: db.Dialect().Name(), rows: rows}
	if r.tx, err = db.BeginWrite(ctx, restoreLock); err == nil {
		if err = r.run(ctx, source, tables); err != nil {
			_ = r.tx.Rollback()
			err = errors.Join(err, r.dropCreated(context.WithoutCancel(ctx), db))
		}
	}
	if err != nil {
		abandon()
		return nil, err
	}
	return r.warnings, db.Close()
}

func (r *restorer) run(ctx context.Context, source string, tables []*Table) error {
	taken, err := r.tx.Names(ctx, "")
	if err != nil {
		return err
	}
	for _, t := range tables {
		if taken[strings.ToLower(t.Name)] {
			return fault.Invalidf("the database already has %q, and a restore overwrites nothing", t.Name)
		}
	}
	if err := r.plan(ctx, source, tables); err != nil {
		return err
	}
	afterwards := make([][]string, len(r.tables))
	for i, t := range r.tables {
		var create string
		create, afterwards[i] = t.definition(r.tx.Dialect())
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
	if !db.Dialect().DDLCommits() || len(r.created) == 0 {
		return nil
	}
	names := dialect.QuoteAll(db.Dialect(), r.created)
	conn, err := db.SQL().Conn(ctx)
	if err == nil {
		defer func() { _ = conn.Close() }()
		_, err = conn.ExecContext(ctx, "SET foreign_key_checks = 0")
	}
	if err == nil {
		_, err = conn.ExecContext(ctx, "DROP TABLE "+names)
	}
	if err != nil {
		return fmt.Errorf("the unfinished tables %s are left behind: %w", names, err)
	}
	return nil
}
