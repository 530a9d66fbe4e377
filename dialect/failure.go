package dialect

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strings"

	gomysql "github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/mattn/go-sqlite3"
	mssql "github.com/microsoft/go-mssqldb"

	"github.com/relrdf/relrdf/internal/fault"
)

// Classify makes the error of a database match fault.ErrUnavailable or
// fault.ErrReadOnlyDatabase, if it says so, and names a limit that it has reached.
// Any other error stays as it is.
func Classify(err error) error {
	switch {
	case err == nil:
		return nil
	case refusesWrites(err):
		return announce(fault.ErrReadOnlyDatabase, err)
	case isOutOfService(err):
		return announce(fault.ErrUnavailable, err)
	}
	return nameLimit(err)
}

// cause is Classify for an error that is known to come from a driver, so that one of
// the network counts too. It prefers the reason for a cancellation to the report of it.
func cause(ctx context.Context, err error) error {
	if err == nil {
		return nil
	} else if ctx.Err() != nil {
		return ctx.Err()
	}
	// PostgreSQL's driver reports all its attempts, of which one may have got an answer.
	_, answered := errors.AsType[*pgconn.PgError](err)
	_, network := errors.AsType[*net.OpError](err)
	_, unnamed := errors.AsType[*net.DNSError](err)
	if !answered && (network || unnamed || errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) ||
		errors.Is(err, context.DeadlineExceeded)) {
		return announce(fault.ErrUnavailable, err)
	}
	return Classify(err)
}

func announce(kind, err error) error {
	if errors.Is(err, kind) {
		return err
	}
	return fmt.Errorf("%w: %w", kind, err)
}

func refusesWrites(err error) bool {
	const (
		readOnlyTransaction = "25006"

		tableReadOnly, optionPrevents, inReadOnlyTransaction, readOnlyMode, innodbReadOnly = 1036, 1290, 1792, 1836, 1874

		databaseReadOnly = 3906
	)
	file, isFile := errors.AsType[sqlite3.Error](err)
	return hasCode(err, readOnlyTransaction) || isFile && file.Code == sqlite3.ErrReadonly ||
		refusedWith(err, tableReadOnly, inReadOnlyTransaction, readOnlyMode, innodbReadOnly) ||
		refusedWith(err, optionPrevents) && strings.Contains(err.Error(), "read-only") ||
		sqlserverRefusedWith(err, databaseReadOnly)
}

func isOutOfService(err error) bool {
	const (
		connectionFailure, shutdown, crash, starting, idleSession = "08006", "57P01", "57P02", "57P03", "57P05"
		// A standby ends a query that holds up its replay as if it could not be serialised.
		tooManyConnections, recoveryConflict = "53300", "40001"
		// See IdentifyRows for why a table may lack its replica identity for now.
		notReady = "55000"
		// PgBouncer has this one code for all that it cannot do.
		protocolViolation = "08P01"

		connectionLimit, serverShutdown, userConnectionLimit, connectionKilled, idleClient = 1040, 1053, 1203, 1927, 4031

		inRecovery, serverStopping, serviceError, serviceBusy, databaseAway = 922, 6005, 40197, 40501, 40613
		// A snapshot does not cover the definitions of tables, but the next one will.
		tableRedefined = 3961
	)
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		fromPooler := refusal.Code == protocolViolation && refusal.Routine == ""
		unidentified := refusal.Code == notReady && refusal.Routine == "CheckCmdReplicaIdentity"
		return unidentified || fromPooler && poolerLacksServer.MatchString(refusal.Message) || slices.Contains(
			[]string{connectionFailure, shutdown, crash, starting, idleSession, tooManyConnections, recoveryConflict},
			refusal.Code)
	}
	return errors.Is(err, driver.ErrBadConn) || errors.Is(err, sql.ErrConnDone) ||
		errors.Is(err, pgconn.ErrConnClosed) || errors.Is(err, gomysql.ErrInvalidConn) ||
		refusedWith(err, connectionLimit, serverShutdown, userConnectionLimit, connectionKilled, idleClient) ||
		sqlserverRefusedWith(err, inRecovery, serverStopping, serviceError, serviceBusy, databaseAway, tableRedefined)
}

func sqlserverRefusedWith(err error, numbers ...int32) bool {
	refusal, ok := errors.AsType[mssql.Error](err)
	return ok && slices.Contains(numbers, refusal.Number)
}
