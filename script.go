package relrdf

import (
	"context"
	"errors"
	"io"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
	"github.com/relrdf/relrdf/schema"
)

// DialectOf names the SQL dialect of the database at a URL: sqlite, postgres, mysql,
// mariadb or sqlserver. It connects only for a mysql:// URL, and creates no file.
func DialectOf(url string) (string, error) { return dialect.NameAt(url) }

// WriteLoadSQL writes the SQL that a first load into a store would run, as a script
// for the shell of a database with the named dialect. It needs no such database,
// but as much temporary disk space as the store. If an input has a fault, it writes
// nothing. The option DryRun is ignored.
func WriteLoadSQL(ctx context.Context, w io.Writer, dialectName, store string, options LoadOptions, inputs ...Input) (_ LoadSummary, err error) {
	target, err := dialect.ByName(dialectName)
	if err != nil {
		return LoadSummary{}, fault.Invalid(err)
	}
	if dialect.HoldsOnlyStores(target) {
		return LoadSummary{}, fault.Invalidf("a load cannot be written as SQL for %s; load the store there directly", dialectName)
	}
	if err := catalog.CheckName("store", store); err != nil {
		return LoadSummary{}, err
	}
	if options.Schema == nil {
		if options.Schema, err = Preset(schema.DefaultPreset); err != nil {
			return LoadSummary{}, err
		}
	}
	l, err := newLoad(ctx, options, inputs)
	if err != nil {
		return LoadSummary{}, err
	}
	scratch, err := dialect.OpenScratch()
	if err != nil {
		return LoadSummary{}, err
	}
	defer func() { err = errors.Join(err, scratch.Close()) }()
	writer, err := datamap.Rehearse(ctx, scratch, target, store, options.Schema.logical)
	if err != nil {
		return LoadSummary{}, err
	}
	defer func() { _ = writer.Rollback() }()
	return l.script(ctx, writer, dialect.NewScript(w, target), store)
}

// script relies on the script's buffer to hold back its first lines.
func (l *load) script(ctx context.Context, writer *datamap.Writer, script *dialect.Script, store string) (LoadSummary, error) {
	if l.TrackSources {
		if err := writer.TrackSources(ctx); err != nil {
			return LoadSummary{}, err
		}
	}
	summary, err := l.write(ctx, writer)
	if err != nil {
		return LoadSummary{}, err
	}
	statements, err := migrations.Statements(ctx, writer.Tx(), script.Dialect())
	if err != nil {
		return LoadSummary{}, err
	}
	findEntry, addEntry := migrations.EntrySQL(script, store, l.Schema.Name())
	script.Add(statements...)
	script.Guard(findEntry, writer.Names())
	afterwards, err := writer.WriteScript(ctx, script)
	if err != nil {
		return LoadSummary{}, err
	}
	script.Add(addEntry)
	if err := script.End(afterwards...); err != nil {
		return LoadSummary{}, err
	}
	summary.Duration = time.Since(l.started)
	return summary, nil
}
