package postgres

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

	"github.com/relrdf/relrdf/dialect"
)

// A pooler such as PgBouncer may run each transaction on another session of the
// server, and gives those sessions to other programs too. So behind one nothing
// outlasts a transaction: settings are local, and statements have no names.

// ownSettings are ours. Compiling a statement takes longer than running most of
// ours, and a transaction is idle while it waits for a file, a client or another
// database. The rest fix how values and literals are spelled.
var ownSettings = map[string]string{
	"jit": "off", "idle_in_transaction_session_timeout": "0",
	"timezone": "UTC", "datestyle": "ISO, YMD", "extra_float_digits": "1", "standard_conforming_strings": "on",
}

var (
	poolerRefusesOption = regexp.MustCompile(`(?i)unsupported (startup parameter|options)`)
	// commandOption matches a setting in the URL's option named options.
	commandOption  = regexp.MustCompile(`(?:-c\s*|--)([\w.-]+)=((?:\\.|\S)*)`)
	escapedInValue = regexp.MustCompile(`\\(.)`)
	searchedSchema = regexp.MustCompile(`"(?:""|[^"])*"|[^,\s]+`)
	quotedName     = regexp.MustCompile(`^"(?:""|[^"])+"$`)
)

var errPooled = errors.New("the URL now names a connection pooler, where it named the server; start relrdf again")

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
	_, err = conn.Exec(ctx, strings.Join(setStatements("SET", ownSettings), "")+probes)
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
	maps.Copy(settings, ownSettings)
	return settings
}

// setStatements does not use set_config, which would take the transaction's snapshot.
func setStatements(set string, settings map[string]string) (statements []string) {
	for _, name := range slices.Sorted(maps.Keys(settings)) {
		value := "E" + dialect.QuoteText(strings.ReplaceAll(settings[name], `\`, `\\`))
		if schemas := searchedSchema.FindAllString(settings[name], -1); name == "search_path" && schemas != nil {
			// As one string the list would name one schema.
			for i, schema := range schemas {
				if !quotedName.MatchString(schema) {
					schemas[i] = quote(strings.ToLower(schema))
				}
			}
			value = strings.Join(schemas, ", ")
		}
		statements = append(statements, fmt.Sprintf("%s %s = %s; ", set, quote(name), value))
	}
	return statements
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

// ask is lastValue for a connection of the pool.
func ask(ctx context.Context, conn *sql.Conn, statements string) (value string, err error) {
	err = conn.Raw(func(driverConn any) error {
		value, err = lastValue(ctx, driverConn.(*stdlib.Conn).Conn(), statements)
		return err
	})
	return value, err
}
