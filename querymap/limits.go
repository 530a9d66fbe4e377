package querymap

import (
	"errors"
	"math"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/dialect/sqlprint"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/querymap/internal/execute"
)

// ErrMemory is the cause of the error when a query needs more memory than Settings.Memory allows.
var ErrMemory = execute.ErrMemory

func memoryLimit(setting int64) int {
	if setting == 0 {
		return execute.DefaultMemory
	}
	return int(min(setting, math.MaxInt))
}

// pastLimit knows package eval's refusals by their text, which is all that is
// left of one that has passed through SQLite.
var pastLimit = regexp.MustCompile(`^(a computed (number|string) is longer than the limit|the regular expression .* cannot be run)`)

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
