package duckdb

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"net/url"

	bindings "github.com/duckdb/duckdb-go-bindings"
	"github.com/duckdb/duckdb-go/v2"

	"github.com/relrdf/relrdf/dialect/duckdb/duckdialect"
)

func init() { duckdialect.Register(open) }

var settings = url.Values{
	"duckdb_api": {"go"},
	// DuckDB reads no other file, and downloads nothing.
	"enable_external_access":       {"false"},
	"autoinstall_known_extensions": {"false"}, "autoload_known_extensions": {"false"},
	// A snapshot starts with BEGIN.
	"immediate_transaction_mode": {"true"},
}

// plainText turns off the compressions that unpack a whole block of text for each
// term that is read from it. DuckDB ignores this among the settings of a file.
const plainText = "SET GLOBAL disabled_compression_methods = 'dict_fsst,fsst'"

// open opens or creates a file that this process has not opened yet, and gives it
// the functions whose names start with rdf_. It calls committing before each write to the log.
func open(path string, committing func()) (*sql.DB, error) {
	own, err := duckdb.NewConnector(path+"?"+settings.Encode(), nil)
	if err != nil {
		return nil, err
	}
	c := &connector{functions: sql.OpenDB(own), commits: commits{committing: committing}}
	if _, err = c.functions.Exec(plainText); err == nil {
		err = registerFunctions(c.functions)
	}
	if err == nil {
		c.shares, err = newShares(c.functions)
	}
	if err == nil {
		err = c.share(path)
	}
	if err != nil {
		return nil, errors.Join(err, c.functions.Close())
	}
	return sql.OpenDB(c), nil
}

type connector struct {
	// functions is the pool of DuckDB's own driver.
	functions *sql.DB
	database  bindings.Database
	commits   commits
	shares    *shares
}

// share finds the database that DuckDB's own driver has opened.
func (c *connector) share(path string) error {
	var config bindings.Config
	if bindings.CreateConfig(&config) == bindings.StateError {
		return errors.New("DuckDB cannot make a configuration")
	}
	defer bindings.DestroyConfig(&config)
	for name := range settings {
		bindings.SetConfig(config, name, settings.Get(name))
	}
	var message string
	cache := duckdb.GetInstanceCache()
	if bindings.GetOrCreateFromCache(cache, path, &c.database, config, &message) == bindings.StateError {
		return errors.New(message)
	}
	return nil
}

func (c *connector) Connect(context.Context) (driver.Conn, error) {
	kept := map[string]bindings.PreparedStatement{}
	conn := &connection{shares: c.shares, plans: plans{commits: &c.commits, kept: kept}}
	if bindings.Connect(c.database, &conn.handle) == bindings.StateError {
		return nil, errors.New("DuckDB refuses a connection")
	}
	return conn, nil
}

func (*connector) Driver() driver.Driver { return duckdb.Driver{} }

func (c *connector) Close() error {
	bindings.Close(&c.database)
	return c.functions.Close()
}
