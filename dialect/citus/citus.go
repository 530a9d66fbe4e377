// Package citus is the backend for Citus, the extension that spreads PostgreSQL's tables over several workers. It adds
// three things to package postgres: sharded tables, locks that stand in for a snapshot across the workers, and a
// printer that cuts a query into the stages that Citus can run.
package citus

import (
	"context"
	"fmt"
	"strconv"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/postgres"
	"github.com/relrdf/relrdf/dialect/sqlprint"
)

// These options of a URL choose the dialect.Sharding of new stores.
const (
	dictionaryOption = "dictionary"
	copyRowsOption   = "object_copy_rows"
	defaultCopyRows  = 100_000
)

// Backend is the backend of Citus.
type Backend struct{}

// Dialect implements dialect.Backend.
func (Backend) Dialect() dialect.Dialect {
	return Dialect{sharding: &dialect.Sharding{CopyRows: defaultCopyRows}}
}

// Open implements dialect.Backend. If the database lacks the extension, the result has PostgreSQL's own dialect.
func (Backend) Open(url string, _ dialect.Mode) (*dialect.DB, error) {
	config, err := postgres.ParseURL(url)
	if err != nil {
		return nil, err
	}
	sharding, asked, err := takeSharding(config.RuntimeParams)
	if err != nil {
		return nil, err
	}
	pool, plain, err := postgres.Connect(config)
	if err != nil {
		return nil, err
	}
	var isCitus bool
	err = pool.QueryRow("SELECT EXISTS (SELECT FROM pg_extension WHERE extname = 'citus')").Scan(&isCitus)
	switch {
	case err != nil:
	case isCitus:
		return dialect.NewDB(pool, Dialect{plain, sharding}), nil
	case !asked:
		return dialect.NewDB(pool, plain), nil
	default:
		err = fmt.Errorf("the URL's options %s and %s are for Citus, and the database lacks that extension",
			dictionaryOption, copyRowsOption)
	}
	_ = pool.Close()
	return nil, err
}

// takeSharding removes our options from those of a URL, and reports whether it had any.
func takeSharding(options map[string]string) (sharding *dialect.Sharding, asked bool, err error) {
	sharding = &dialect.Sharding{CopyRows: defaultCopyRows}
	if value, ok := options[dictionaryOption]; ok {
		asked, sharding.ReplicatedDictionary = true, value == "replicated"
		if value != "replicated" && value != "sharded" {
			return nil, false, fmt.Errorf("the URL's option %s is sharded or replicated", dictionaryOption)
		}
	}
	if value, ok := options[copyRowsOption]; ok {
		asked = true
		if sharding.CopyRows, err = strconv.ParseInt(value, 10, 64); err != nil || sharding.CopyRows < 0 {
			return nil, false, fmt.Errorf("the URL's option %s is a number of rows, or 0 for no copies", copyRowsOption)
		}
	}
	delete(options, dictionaryOption)
	delete(options, copyRowsOption)
	return sharding, asked, nil
}

// Dialect is the dialect.Dialect of Citus. It keeps PostgreSQL's name, since all but a store's tables are the same.
type Dialect struct {
	postgres.Dialect
	sharding *dialect.Sharding
}

// These are the optional interfaces that the backend adds to those of PostgreSQL, or overrides.
var _ interface {
	dialect.Cluster
	dialect.ReaderExcluder
	dialect.ReaderLocker
} = Dialect{}

func (d Dialect) Sharding() *dialect.Sharding { return d.sharding }
func (Dialect) Printer() *sqlprint.Dialect    { return printer }

func (Dialect) CannotPlan(err error) bool {
	const featureNotSupported = "0A000"
	return postgres.HasCode(err, featureNotSupported)
}

func (d Dialect) Distribute(table, column, with string) string {
	table = dialect.QuoteText(d.Quote(table))
	if column == "" {
		return "SELECT create_reference_table(" + table + ")"
	}
	group := "none"
	if with != "" {
		group = d.Quote(with)
	}
	return fmt.Sprintf("SELECT create_distributed_table(%s, %s, colocate_with => %s)",
		table, dialect.QuoteText(column), dialect.QuoteText(group))
}

func (d Dialect) Queries() dialect.Queries {
	queries := d.Dialect.Queries()
	queries.TotalBytes = `SELECT coalesce(sum(citus_total_relation_size(logicalrelid)), 0)::bigint
		FROM pg_dist_partition WHERE pg_table_is_visible(logicalrelid)`
	return queries
}

func (Dialect) Sizes(
	ctx context.Context, tx *dialect.Tx, tables []dialect.FilledTable,
) (map[string]int64, bool, error) {
	return dialect.AskSizes(ctx, tx, tables, `SELECT relname::text,
			CASE WHEN oid IN (SELECT logicalrelid FROM pg_dist_partition)
			THEN citus_total_relation_size(oid) ELSE pg_total_relation_size(oid) END
		FROM pg_class WHERE relnamespace = `+postgres.OwnSchema+` AND relname IN (NAMES)`)
}
