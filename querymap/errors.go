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

// pastLimit recognises the errors of package eval about its limits. Only their text survives when they pass through
// SQLite.
var pastLimit = regexp.MustCompile(
	`^(a computed (number|string) is longer than the limit|the regular expression .* cannot be run)`)

// blameLimits marks an error as the request's fault if the request exceeded a limit.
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

// catchPanic turns a panic into an error, so that a bug in translating one request does not end the process.
func catchPanic(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("internal error in the translator: %v", cause)
	}
}
