package load

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
)

// Script writes the SQL that the load would run on a new store, as a script for the shell of the named kind of
// database. If an input has a fault, it writes nothing.
func (l *Load) Script(ctx context.Context, w io.Writer, dialectName, store string) error {
	target, err := backends.ByName(dialectName)
	if err != nil {
		return fault.Invalid(err)
	} else if dialect.HoldsOnlyStores(target) {
		return fault.Invalidf("a load cannot be written as SQL for %s; load the store there directly", dialectName)
	}
	if err := catalog.CheckName("store", store); err != nil {
		return err
	}
	file, err := l.Schema.OrDefault()
	if err != nil {
		return err
	}
	if err := l.check(ctx); err != nil {
		return err
	}
	return rehearse(ctx, target, store, file.Logical, func(writer *datamap.Writer) error {
		if l.TrackProvenance {
			if err := writer.TrackProvenance(ctx); err != nil {
				return err
			}
		}
		if err := l.write(ctx, writer); err != nil {
			return err
		}
		err := writeScript(ctx, writer, dialect.NewScript(w, target), store, file.Logical.Name)
		l.Record.Duration = time.Since(l.Record.Started)
		return err
	})
}

// writeScript writes the catalog's tables, the store, and its entry in the catalog.
func writeScript(ctx context.Context, writer *datamap.Writer, script *dialect.Script, store, schemaName string) error {
	statements, err := migrations.Statements(ctx, writer.Tx(), script.Dialect())
	if err != nil {
		return err
	}
	findEntry, addEntry := migrations.EntrySQL(script, store, schemaName)
	script.Add(statements...)
	script.Guard(findEntry, writer.Names())
	afterwards, err := writer.WriteScript(ctx, script)
	if err != nil {
		return err
	}
	script.Add(addEntry)
	return script.End(afterwards...)
}

// rehearse runs work on the writer of a new store in a temporary database. The store is laid out for the target, or for
// that database if the target is nil.
func rehearse(
	ctx context.Context, target dialect.Dialect, name string, logical *schema.Logical, work func(*datamap.Writer) error,
) (err error) {
	scratch, err := backends.OpenScratch()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, scratch.Close()) }()
	if target == nil {
		target = scratch.Dialect()
	}
	writer, err := datamap.Rehearse(ctx, scratch, target, name, logical)
	if err != nil {
		return err
	}
	defer func() { _ = writer.Rollback() }()
	return work(writer)
}
