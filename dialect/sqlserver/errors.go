package sqlserver

import (
	"errors"
	"fmt"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/relrdf/relrdf/dialect"
)

var symptoms = dialect.Symptoms{
	Codes: map[dialect.Failure]string{
		dialect.RefusesWrites: "3906",
		// The database is recovering, the server is stopping, or Azure has failed, is busy or lacks the database. The
		// last code is for a table that was redefined during a snapshot, which the next snapshot will cover.
		dialect.OutOfService:      "922 6005 40197 40501 40613 3961",
		dialect.TooManyColumns:    "1056 1702",
		dialect.TooManyParameters: "8003",
		dialect.TooManyTables:     "106 4414",
		dialect.StatementTooLarge: "125 191 8621 8623 8631 8632",
		dialect.ValueTooLarge:     "511 1701 7119 8618 9829",
		dialect.StatementTimeout:  "8649",
		dialect.TooMuchWork:       "530 1204",
		dialect.OutOfMemory:       "701 802 8645 8657",
		dialect.OutOfSpace:        "1101 1105 3958 9002 40544",
	},
}

func (Dialect) Diagnose(err error) dialect.Diagnosis {
	if refusal, ok := errors.AsType[mssql.Error](err); ok {
		return symptoms.Diagnose(fmt.Sprint(refusal.Number), refusal.Message)
	}
	return dialect.Diagnosis{}
}
