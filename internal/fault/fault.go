// Package fault classifies errors without changing their messages. A caller uses errors.Is with the errors of this
// package to tell bad input from, say, a database that is down.
package fault

import (
	"errors"
	"fmt"
)

var (
	// ErrInvalid matches every error that the caller's input has caused.
	ErrInvalid = errors.New("invalid input")
	// ErrRemote matches the failure of the server that a SERVICE or a LOAD has contacted.
	ErrRemote = errors.New("remote failure")
	// ErrPrecondition matches the refusal of a change that was meant for another version of its target.
	ErrPrecondition = errors.New("precondition failed")
	// ErrUnavailable matches the failure to reach a database, or its refusal to work just now.
	ErrUnavailable = errors.New("the database is unavailable")
	// ErrReadOnlyDatabase matches the refusal of a write by a standby or another read-only database.
	ErrReadOnlyDatabase = errors.New("the database is read-only")
	// ErrLimit matches the refusal of a request that exceeds a limit of relrdf or of the database.
	ErrLimit = errors.New("past a limit")
	// ErrMemory matches the refusal of a query that exceeds its memory limit. It also matches ErrLimit.
	ErrMemory = Mark(errors.New("the query needs too much memory"), ErrLimit)
	// ErrNoSpace matches a lack of disk space, which the request need not have caused.
	ErrNoSpace = errors.New("out of space")
)

// Invalid returns err marked so that it matches ErrInvalid. Nil stays nil.
func Invalid(err error) error { return Mark(err, ErrInvalid) }

// Invalidf is fmt.Errorf for an error that matches ErrInvalid.
func Invalidf(format string, args ...any) error { return Invalid(fmt.Errorf(format, args...)) }

// Mark returns an error with the message of err that matches both err and
// kind. Nil stays nil.
func Mark(err, kind error) error {
	if err == nil || errors.Is(err, kind) {
		return err
	}
	return &marked{err, kind}
}

type marked struct{ cause, kind error }

func (m *marked) Error() string        { return m.cause.Error() }
func (m *marked) Unwrap() error        { return m.cause }
func (m *marked) Is(target error) bool { return errors.Is(m.kind, target) }

// ErrInUse refuses to remove something that other things depend on. Its text follows the name of that thing.
var ErrInUse = errors.New("is in use")
