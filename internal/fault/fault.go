// Package fault marks errors by whose fault they are, without changing their
// messages, so that a caller can tell bad input from a failure.
package fault

import (
	"errors"
	"fmt"
)

var (
	// ErrInvalid matches every fault of the caller's input.
	ErrInvalid = errors.New("invalid input")
	// ErrRemote matches the failure of a SERVICE or a LOAD at the other end.
	ErrRemote = errors.New("remote failure")
	// ErrPrecondition matches the refusal of a change that was meant for another version of its target.
	ErrPrecondition = errors.New("precondition failed")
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
