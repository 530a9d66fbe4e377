package dialect

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	gomysql "github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/mattn/go-sqlite3"
	mssql "github.com/microsoft/go-mssqldb"

	"github.com/relrdf/relrdf/internal/fault"
)

// limit is one of a database's own, and how the database reports it.
type limit struct {
	on   string
	kind error
	// postgres has SQLSTATEs, and mysql and sqlserver error numbers.
	postgres         []string
	mysql, sqlserver []int
	// text matches the report of a database or a driver that has no code for this limit.
	text *regexp.Regexp
}

// limits has the first match for an error.
var limits = []limit{
	{on: "the columns of a table or a result", kind: fault.ErrLimit,
		postgres: []string{"54011"}, mysql: []int{1117}, sqlserver: []int{1056, 1702},
		text: regexp.MustCompile(`^too many (columns|terms in (ORDER|GROUP) BY)|^target lists can have at most`)},
	{on: "the parameters of a statement", kind: fault.ErrLimit, mysql: []int{1390}, sqlserver: []int{8003},
		text: regexp.MustCompile(`^(too many SQL variables|variable number must be|extended protocol limited to)`)},
	{on: "the arguments of a function", kind: fault.ErrLimit, postgres: []string{"54023"},
		text: regexp.MustCompile(`^too many arguments on function`)},
	{on: "the tables of a statement", kind: fault.ErrLimit, mysql: []int{1116}, sqlserver: []int{106, 4414},
		text: regexp.MustCompile(`^(at most \d+ tables in a join|too many (FROM clause|references to|range table))`)},
	{on: "the size and depth of a statement", kind: fault.ErrLimit, postgres: []string{"54001"},
		mysql: []int{1119, 1436, 1473}, sqlserver: []int{125, 191, 8621, 8623, 8631, 8632},
		text: regexp.MustCompile(`^(Expression tree is too large|too many (terms in compound|levels of)|Recursion limit|` +
			`parser stack overflow|statement too long|memory exhausted|` +
			`(Parser|Binder) Error: .*(depth limit|memory exhausted))`)},
	{on: "the work of a pattern", kind: fault.ErrLimit, mysql: []int{3684, 3698, 3699},
		text: regexp.MustCompile(`^(LIKE or GLOB pattern too complex|invalid regular expression: .*too complex)`)},
	{on: "the size of a value or a row", kind: fault.ErrLimit, postgres: []string{"54000"},
		mysql: []int{1118}, sqlserver: []int{511, 1701, 7119, 8618, 9829},
		text: regexp.MustCompile(`^(string or blob too big|invalid memory alloc request size)`)},
	{on: "the size of a packet, which max_allowed_packet sets", kind: fault.ErrLimit, mysql: []int{1153},
		text: regexp.MustCompile(`is longer than 'max_allowed_packet'|^packet for query is too large`)},
	{on: "the time of a statement", kind: fault.ErrLimit, mysql: []int{1969, 3024}, sqlserver: []int{8649},
		text: regexp.MustCompile(`^canceling statement due to statement timeout`)},
	{on: "the work of a statement or a transaction", kind: fault.ErrLimit, postgres: []string{"53400"},
		mysql: []int{1104, 1197, 1206, 1226, 1461, 3636}, sqlserver: []int{530, 1204},
		text: regexp.MustCompile(`^the intermediate result size exceeds`)},
	{on: "memory", kind: fault.ErrMemory, postgres: []string{"53200"},
		mysql: []int{5, 1037, 1038, 1041, 3015, 3044, 3170, 3950, 4082}, sqlserver: []int{701, 802, 8645, 8657},
		text: regexp.MustCompile(`^(out of memory|Out of Memory Error)`)},
	{on: "space: a disk or a table is full", kind: fault.ErrNoSpace, postgres: []string{"53100"},
		mysql: []int{1021, 1114, 3675}, sqlserver: []int{1101, 1105, 3958, 9002, 40544},
		text: regexp.MustCompile(`^database or disk is full|No space left on device|errno: 28 `)},
}

// nameLimit says which of a database's limits an error reports, and marks it with
// a kind of package fault. Any other error stays as it is.
func nameLimit(err error) error {
	known := []error{fault.ErrLimit, fault.ErrNoSpace, fault.ErrInvalid, fault.ErrRemote}
	if err == nil || slices.ContainsFunc(known, func(kind error) bool { return errors.Is(err, kind) }) {
		return err
	}
	text, hasCode := reportOf(err)
	// The text comes first, since one code may stand for several limits.
	i := slices.IndexFunc(limits, func(l limit) bool { return l.text.MatchString(text) })
	if i < 0 {
		i = slices.IndexFunc(limits, hasCode)
	}
	if i < 0 {
		return err
	}
	return fault.Mark(&limitError{limits[i].on, text, err}, limits[i].kind)
}

// reportOf returns a database's own words, and a test of its code.
func reportOf(err error) (text string, hasCode func(limit) bool) {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok {
		return e.Message, func(l limit) bool { return slices.Contains(l.postgres, e.Code) }
	} else if e, ok := errors.AsType[*gomysql.MySQLError](err); ok {
		return e.Message, func(l limit) bool { return slices.Contains(l.mysql, int(e.Number)) }
	} else if e, ok := errors.AsType[mssql.Error](err); ok {
		return e.Message, func(l limit) bool { return slices.Contains(l.sqlserver, int(e.Number)) }
	} else if e, ok := errors.AsType[sqlite3.Error](err); ok {
		err = e
	}
	return err.Error(), func(limit) bool { return false }
}

type limitError struct {
	on, report string
	cause      error
}

// setting finds the name of a setting by which a server's owner can raise a limit.
var setting = regexp.MustCompile(`\b(temp_file_limit|thread_stack|[a-z.]*_?max_[a-z_]+)\b`)

// figure finds a limit's value. The rest of a report is left out, since it may quote data or SQL.
var figure = regexp.MustCompile(`(?i)(?:at most|maximum(?: depth| size| of)?|limited to|limit of|only use) (\d+)\b`)

func (e *limitError) Error() string {
	message := "the request passes the database's limit on " + e.on
	if found := figure.FindStringSubmatch(e.report); found != nil {
		message += ", which is " + found[1]
	}
	if name := setting.FindString(e.report); name != "" && !strings.Contains(message, name) {
		message += fmt.Sprintf(" (%s)", name)
	}
	return message
}

func (e *limitError) Unwrap() error { return e.cause }
