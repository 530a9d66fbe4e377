package postgres

import (
	"errors"
	"regexp"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/relrdf/relrdf/dialect"
)

// These are the SQLSTATEs that need more than the table of symptoms.
const (
	protocolViolation = "08P01"
	notReady          = "55000"
	lockNotAvailable  = "55P03"
)

// poolerLacksServer matches PgBouncer's reports of a server that is down. It has one code for all that it cannot do.
var poolerLacksServer = regexp.MustCompile(`server (conn|login|shut)|cannot connect|_timeout|no more connections`)

var symptoms = dialect.Symptoms{
	Codes: map[dialect.Failure]string{
		dialect.RefusesWrites: "25006",
		// A connection failure, a shutdown, a crash, a server that is starting, an idle session that was ended, too
		// many connections, and a query that a standby has ended because it held up the replay.
		dialect.OutOfService:      "08006 57P01 57P02 57P03 57P05 53300 40001",
		dialect.TooManyColumns:    "54011",
		dialect.TooManyArguments:  "54023",
		dialect.StatementTooLarge: "54001",
		dialect.ValueTooLarge:     "54000",
		dialect.TooMuchWork:       "53400",
		dialect.OutOfMemory:       "53200",
		dialect.OutOfSpace:        "53100",
	},
	Messages: map[dialect.Failure]*regexp.Regexp{
		dialect.TooManyColumns:    regexp.MustCompile(`^target lists can have at most`),
		dialect.TooManyParameters: regexp.MustCompile(`^extended protocol limited to`),
		dialect.TooManyTables:     regexp.MustCompile(`^too many range table`),
		dialect.StatementTooLarge: regexp.MustCompile(`^memory exhausted`),
		dialect.PatternTooComplex: regexp.MustCompile(`^invalid regular expression: .*too complex`),
		dialect.ValueTooLarge:     regexp.MustCompile(`^invalid memory alloc request size`),
		dialect.StatementTimeout:  regexp.MustCompile(`^canceling statement due to statement timeout`),
		dialect.TooMuchWork:       regexp.MustCompile(`^the intermediate result size exceeds`),
		dialect.OutOfMemory:       regexp.MustCompile(`^out of memory`),
	},
}

func (Dialect) Diagnose(err error) dialect.Diagnosis {
	refusal, answered := errors.AsType[*pgconn.PgError](err)
	if !answered {
		if errors.Is(err, pgconn.ErrConnClosed) {
			return dialect.Diagnosis{Failure: dialect.OutOfService}
		}
		return symptoms.Diagnose("", err.Error())
	}
	found := symptoms.Diagnose(refusal.Code, refusal.Message)
	// The driver reports all its attempts to connect, of which only one may have got this answer.
	found.Answered = true
	fromPooler := refusal.Code == protocolViolation && refusal.Routine == ""
	// IdentifyRows explains why a table may lack its replica identity for a while.
	unidentified := refusal.Code == notReady && refusal.Routine == "CheckCmdReplicaIdentity"
	if unidentified || fromPooler && poolerLacksServer.MatchString(refusal.Message) {
		found.Failure = dialect.OutOfService
	}
	return found
}

// HasCode reports whether the server has refused a statement with the given SQLSTATE.
func HasCode(err error, code string) bool {
	refusal, ok := errors.AsType[*pgconn.PgError](err)
	return ok && refusal.Code == code
}

// LockTimedOut reports whether a statement has waited for a lock for longer than lock_timeout allows.
func LockTimedOut(err error) bool { return HasCode(err, lockNotAvailable) }
