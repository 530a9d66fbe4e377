package querymap

import (
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/fault"
)

// ErrMemory is the cause of the error when a query needs more memory than Settings.Memory allows.
var ErrMemory = fault.ErrMemory

// pastLimit knows package eval's errors about limits by their text, which is all that is
// left of one that has passed through SQLite.
var pastLimit = regexp.MustCompile(
	`^(a computed (number|string) is longer than the limit|the regular expression .* cannot be run)`)

// blameLimits marks the errors of a request that asks for too much.
func blameLimits(err error) error {
	switch {
	case err == nil:
	case errors.Is(err, sqlprint.ErrTooComplex) || pastLimit.MatchString(err.Error()):
		return fault.Invalid(err)
	case strings.HasPrefix(err.Error(), ErrMemory.Error()):
		return fault.Mark(err, ErrMemory)
	}
	return err
}

// catchPanic keeps a fault in translating one request from ending a process.
func catchPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error in the translator: %v", cause)
	}
}
