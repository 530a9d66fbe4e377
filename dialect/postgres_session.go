package dialect

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
)

// A pooler such as PgBouncer may run each transaction on another session of the
// server, and gives those sessions to other programs too. So behind one nothing
// outlasts a transaction: settings are local, and statements have no names.

// postgresSettings are ours. Compiling a statement takes longer than running most of
// ours, and a transaction is idle while it waits for a file, a client or another
// database. The rest fix how values and literals are spelled.
var postgresSettings = map[string]string{
	"jit": "off", "idle_in_transaction_session_timeout": "0",
	"timezone": "UTC", "datestyle": "ISO, YMD", "extra_float_digits": "1", "standard_conforming_strings": "on",
}

var (
	poolerRefusesOption = regexp.MustCompile(`(?i)unsupported (startup parameter|options)`)
	poolerLacksServer   = regexp.MustCompile(`server (conn|login|shut)|cannot connect|_timeout|no more connections`)
	// commandOption matches a setting in the URL's option named options.
	commandOption  = regexp.MustCompile(`(?:-c\s*|--)([\w.-]+)=((?:\\.|\S)*)`)
	escapedInValue = regexp.MustCompile(`\\(.)`)
	searchedSchema = regexp.MustCompile(`"(?:""|[^"])*"|[^,\s]+`)
	quotedName     = regexp.MustCompile(`^"(?:""|[^"])+"$`)
)

var errPooled = errors.New("the URL now names a connection pooler, where it named the server; start relrdf again")

// connectPostgres finds out whether a URL names the server itself, or a pooler. For a
// pooler it returns the statements with which each transaction must begin.
func connectPostgres(config *pgx.ConnConfig) (pool *sql.DB, local string, err error) {
	if pool, err = pingPostgres(config, configureSession); !errors.Is(err, errPooled) && !refusesOption(err) {
		return pool, "", err
	}
	// A pooler may also accept the URL's settings, and ignore them.
	config, local = config.Copy(), setStatements("SET LOCAL", localSettings(config.RuntimeParams))
	if refusesOption(err) {
		maps.DeleteFunc(config.RuntimeParams, func(name, _ string) bool { return !isTracked(name) })
	}
	config.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	pool, err = pingPostgres(config, func(ctx context.Context, conn *pgx.Conn) error { return conn.Ping(ctx) })
	return pool, local, err
}

func pingPostgres(config *pgx.ConnConfig, configure func(context.Context, *pgx.Conn) error) (*sql.DB, error) {
	pool := stdlib.OpenDB(*config, stdlib.OptionAfterConnect(func(ctx context.Context, conn *pgx.Conn) error {
		// A pooler lets a client in, and keeps its first statement waiting while the server is down.
		ctx, cancel := context.WithTimeout(ctx, config.ConnectTimeout)
		defer cancel()
		err := cause(ctx, configure(ctx, conn))
		if encoding := conn.PgConn().ParameterStatus("server_encoding"); err == nil && encoding != "UTF8" {
			err = fmt.Errorf("the database has the encoding %s; create one with ENCODING 'UTF8'", encoding)
		}
		if err != nil {
			_ = conn.Close(ctx) // the driver would leave it open
		}
		return err
	}))
	if err := pool.Ping(); err != nil {
		_ = pool.Close()
		return nil, err
	}
	return pool, nil
}

// configureSession knows a pooler by the process id, which it makes up for its client.
func configureSession(ctx context.Context, conn *pgx.Conn) error {
	process, err := lastValue(ctx, conn, "SELECT pg_backend_pid()")
	if err != nil {
		return err
	} else if process != strconv.FormatUint(uint64(conn.PgConn().PID()), 10) {
		return errPooled
	}
	// With no timeout for idle transactions, only probes end that of a client which has vanished.
	const probes = "SET tcp_keepalives_idle = 60; SET tcp_keepalives_interval = 10"
	_, err = conn.Exec(ctx, setStatements("SET", postgresSettings)+probes)
	return err
}

func refusesOption(err error) bool { return err != nil && poolerRefusesOption.MatchString(err.Error()) }

// isTracked reports whether poolers take a setting from a client, and keep it for that client.
func isTracked(name string) bool { return name == "client_encoding" || name == "application_name" }

// localSettings returns those of a URL, and ours.
func localSettings(parameters map[string]string) map[string]string {
	settings := map[string]string{}
	for _, match := range commandOption.FindAllStringSubmatch(parameters["options"], -1) {
		name := strings.ToLower(strings.ReplaceAll(match[1], "-", "_"))
		settings[name] = escapedInValue.ReplaceAllString(match[2], "$1")
	}
	for name, value := range parameters {
		if name != "options" && !isTracked(name) {
			settings[strings.ToLower(name)] = value
		}
	}
	maps.Copy(settings, postgresSettings)
	return settings
}

// setStatements does not use set_config, which would take the transaction's snapshot.
func setStatements(set string, settings map[string]string) string {
	var statements strings.Builder
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		value := "E" + quoteText(strings.ReplaceAll(settings[name], `\`, `\\`))
		if schemas := searchedSchema.FindAllString(settings[name], -1); name == "search_path" && schemas != nil {
			// As one string the list would name one schema.
			for i, schema := range schemas {
				if !quotedName.MatchString(schema) {
					schemas[i] = doubleQuote(strings.ToLower(schema))
				}
			}
			value = strings.Join(schemas, ", ")
		}
		fmt.Fprintf(&statements, "%s %s = %s; ", set, doubleQuote(name), value)
	}
	return statements.String()
}

// lastValue runs statements in one round trip, and returns the first value that the
// last of them gives, or "".
func lastValue(ctx context.Context, conn *pgx.Conn, statements string) (string, error) {
	results, err := conn.PgConn().Exec(ctx, statements).ReadAll()
	if err != nil || len(results[len(results)-1].Rows) == 0 {
		return "", err
	}
	return string(results[len(results)-1].Rows[0][0]), nil
}

// askPostgres is lastValue for a connection of the pool.
func askPostgres(ctx context.Context, conn *sql.Conn, statements string) (value string, err error) {
	err = conn.Raw(func(driverConn any) error {
		value, err = lastValue(ctx, driverConn.(*stdlib.Conn).Conn(), statements)
		return err
	})
	return value, err
}

// Assume names the definitions of the tables that later queries read. PostgreSQL refuses
// a statement that was prepared for columns of other types, so those of different
// definitions are kept apart.
func (tx *Tx) Assume(definitions string) {
	if _, keepsPlans := tx.dialect.(postgres); keepsPlans {
		tx.suffix = "\n-- " + strings.Map(func(r rune) rune { return max(r, ' ') }, definitions)
	}
}
