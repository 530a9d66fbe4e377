package mysql

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"regexp"
	"strings"

	gomysql "github.com/go-sql-driver/mysql"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
)

var symptoms = dialect.Symptoms{
	Codes: map[dialect.Failure]string{
		// The table, the transaction, the server or InnoDB is read-only.
		dialect.RefusesWrites: "1036 1792 1836 1874",
		// The server or the user has too many connections, the server is stopping, or the session was killed or idle.
		dialect.OutOfService:      "1040 1203 1053 1927 4031",
		dialect.TooManyColumns:    "1117",
		dialect.TooManyParameters: "1390",
		dialect.TooManyTables:     "1116",
		dialect.StatementTooLarge: "1119 1436 1473",
		dialect.PatternTooComplex: "3684 3698 3699",
		dialect.ValueTooLarge:     "1118",
		dialect.PacketTooLarge:    "1153",
		dialect.StatementTimeout:  "1969 3024",
		dialect.TooMuchWork:       "1104 1197 1206 1226 1461 3636",
		dialect.OutOfMemory:       "5 1037 1038 1041 3015 3044 3170 3950 4082",
		dialect.OutOfSpace:        "1021 1114 3675",
	},
	Messages: map[dialect.Failure]*regexp.Regexp{
		dialect.StatementTooLarge: regexp.MustCompile(`^memory exhausted`),
		dialect.PacketTooLarge: regexp.MustCompile(
			`is longer than 'max_allowed_packet'|^packet for query is too large`),
		dialect.OutOfSpace: regexp.MustCompile(`errno: 28 `),
	},
}

func (Dialect) Diagnose(err error) dialect.Diagnosis {
	const optionPrevents = 1290
	switch refusal, answered := errors.AsType[*gomysql.MySQLError](err); {
	case errors.Is(err, gomysql.ErrInvalidConn):
		return dialect.Diagnosis{Failure: dialect.OutOfService}
	case !answered:
		return symptoms.Diagnose("", err.Error())
	case refusal.Number == optionPrevents && strings.Contains(refusal.Message, "read-only"):
		return dialect.Diagnosis{Failure: dialect.RefusesWrites}
	default:
		return symptoms.Diagnose(fmt.Sprint(refusal.Number), refusal.Message)
	}
}

func refusedWith(err error, number uint16) bool {
	refusal, ok := errors.AsType[*gomysql.MySQLError](err)
	return ok && refusal.Number == number
}

// CheckWarnings passes over errors. They are listed only if the statement was stopped early, and then concern rows that
// no one wants.
func (Dialect) CheckWarnings(ctx context.Context, tx *dialect.Tx, query string) error {
	const interrupted, cutGroupConcat, overflowedPacket, runawayPattern = "1317", "1260", "1301", "1139"
	return tx.Each(ctx, query, nil, func(rows *sql.Rows) error {
		var level, code, message string
		if err := rows.Scan(&level, &code, &message); err != nil || level != "Warning" || code == interrupted {
			return err
		}
		switch code {
		case cutGroupConcat, overflowedPacket:
			message = "the request passes a limit of the database: its max_allowed_packet limits a computed string"
		case runawayPattern:
			message = "the request passes the database's limit on the work of a pattern"
		default:
			return fmt.Errorf("the answer cannot be trusted, because the database gave warning %s: %s", code, message)
		}
		return fault.Mark(errors.New(message), fault.ErrLimit)
	})
}
