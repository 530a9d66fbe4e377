package dialect

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"regexp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
)

// Failure is a meaning that the error of a database can have, whichever backend reports it.
type Failure uint8

// The failures. All but the first two are limits of the database.
const (
	RefusesWrites Failure = iota + 1
	OutOfService
	TooManyColumns
	TooManyParameters
	TooManyArguments
	TooManyTables
	StatementTooLarge
	PatternTooComplex
	ValueTooLarge
	PacketTooLarge
	StatementTimeout
	TooMuchWork
	OutOfMemory
	OutOfSpace
)

// failures gives each failure its kind in package fault. For a limit, it also says what is limited.
var failures = [...]struct {
	kind  error
	limit string
}{
	RefusesWrites:     {fault.ErrReadOnlyDatabase, ""},
	OutOfService:      {fault.ErrUnavailable, ""},
	TooManyColumns:    {fault.ErrLimit, "the columns of a table or a result"},
	TooManyParameters: {fault.ErrLimit, "the parameters of a statement"},
	TooManyArguments:  {fault.ErrLimit, "the arguments of a function"},
	TooManyTables:     {fault.ErrLimit, "the tables of a statement"},
	StatementTooLarge: {fault.ErrLimit, "the size and depth of a statement"},
	PatternTooComplex: {fault.ErrLimit, "the work of a pattern"},
	ValueTooLarge:     {fault.ErrLimit, "the size of a value or a row"},
	PacketTooLarge:    {fault.ErrLimit, "the size of a packet, which max_allowed_packet sets"},
	StatementTimeout:  {fault.ErrLimit, "the time of a statement"},
	TooMuchWork:       {fault.ErrLimit, "the work of a statement or a transaction"},
	OutOfMemory:       {fault.ErrMemory, "memory"},
	OutOfSpace:        {fault.ErrNoSpace, "space: a disk or a table is full"},
}

// Diagnosis is what a backend makes of an error.
type Diagnosis struct {
	// Failure is 0 if the error has none of those meanings.
	Failure Failure
	// Message holds the database's own words.
	Message string
	// Answered is set if a server has answered, so that an error of the network in the same chain does not count.
	Answered bool
}

// Symptoms says how a backend reports each failure.
type Symptoms struct {
	// Codes lists the error codes of a failure, separated by spaces.
	Codes map[Failure]string
	// Messages matches the reports that have no code of their own.
	Messages map[Failure]*regexp.Regexp
}

// Diagnose finds the failure that a code and a message report. The message counts first, since one code may stand for
// several limits.
func (s Symptoms) Diagnose(code, message string) Diagnosis {
	for failure := range Failure(len(failures)) {
		if pattern := s.Messages[failure]; pattern != nil && pattern.MatchString(message) {
			return Diagnosis{Failure: failure, Message: message}
		}
	}
	if strings.Contains(message, "No space left on device") { // the operating system's words
		return Diagnosis{Failure: OutOfSpace, Message: message}
	}
	for failure, codes := range s.Codes {
		if slices.Contains(strings.Fields(codes), code) {
			return Diagnosis{Failure: failure, Message: message}
		}
	}
	return Diagnosis{}
}

// Classify marks an error that one of the dialects recognises with a kind of package fault, such as
// fault.ErrUnavailable. If the error reports a limit, the result names it. Any other error is returned as it is.
func Classify(err error, dialects ...Dialect) error {
	if err == nil {
		return nil
	}
	var found Diagnosis
	for i := 0; i < len(dialects) && found.Failure == 0; i++ {
		found = dialects[i].Diagnose(err)
	}
	failure := failures[found.Failure]
	marked := []error{fault.ErrLimit, fault.ErrNoSpace, fault.ErrInvalid, fault.ErrRemote}
	switch {
	case found.Failure == RefusesWrites || found.Failure == OutOfService:
		return announce(failure.kind, err)
	case errors.Is(err, driver.ErrBadConn) || errors.Is(err, sql.ErrConnDone):
		return announce(fault.ErrUnavailable, err)
	case found.Failure == 0 || slices.ContainsFunc(marked, func(kind error) bool { return errors.Is(err, kind) }):
		return err
	}
	return fault.Mark(&limitError{failure.limit, found.Message, err}, failure.kind)
}

// Cause is Classify for an error that is known to come from a driver, so that an error of the network means that the
// database is unavailable. If ctx has ended, Cause returns its error instead of the driver's report of that.
func Cause(ctx context.Context, d Dialect, err error) error {
	if err == nil {
		return nil
	} else if ctx.Err() != nil {
		return ctx.Err()
	}
	_, network := errors.AsType[*net.OpError](err)
	_, unnamed := errors.AsType[*net.DNSError](err)
	ended := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, context.DeadlineExceeded)
	if (network || unnamed || ended) && !d.Diagnose(err).Answered {
		return announce(fault.ErrUnavailable, err)
	}
	return Classify(err, d)
}

func announce(kind, err error) error {
	if errors.Is(err, kind) {
		return err
	}
	return fmt.Errorf("%w: %w", kind, err)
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

// CheckWarnings runs the query in a sqlprint.Statement's Warnings. It returns an error if the warnings show that the
// statement's rows cannot be trusted.
func (tx *Tx) CheckWarnings(ctx context.Context, query string) error {
	if d, ok := tx.dialect.(Warner); ok {
		return d.CheckWarnings(ctx, tx, query)
	}
	return nil
}
