package sqlite

import (
	"errors"
	"regexp"

	"github.com/mattn/go-sqlite3"

	"github.com/relrdf/relrdf/dialect"
)

var symptoms = dialect.Symptoms{
	Messages: map[dialect.Failure]*regexp.Regexp{
		dialect.TooManyColumns:    regexp.MustCompile(`^too many (columns|terms in (ORDER|GROUP) BY)`),
		dialect.TooManyParameters: regexp.MustCompile(`^(too many SQL variables|variable number must be)`),
		dialect.TooManyArguments:  regexp.MustCompile(`^too many arguments on function`),
		dialect.TooManyTables: regexp.MustCompile(
			`^(at most \d+ tables in a join|too many (FROM clause|references to))`),
		dialect.StatementTooLarge: regexp.MustCompile(`^(Expression tree is too large|` +
			`too many (terms in compound|levels of)|Recursion limit|parser stack overflow|statement too long)`),
		dialect.PatternTooComplex: regexp.MustCompile(`^LIKE or GLOB pattern too complex`),
		dialect.ValueTooLarge:     regexp.MustCompile(`^string or blob too big`),
		dialect.OutOfMemory:       regexp.MustCompile(`^out of memory`),
		dialect.OutOfSpace:        regexp.MustCompile(`^database or disk is full`),
	},
}

func (Dialect) Diagnose(err error) dialect.Diagnosis {
	if refusal, ok := errors.AsType[sqlite3.Error](err); ok {
		if refusal.Code == sqlite3.ErrReadonly {
			return dialect.Diagnosis{Failure: dialect.RefusesWrites}
		}
		err = refusal
	}
	return symptoms.Diagnose("", err.Error())
}
