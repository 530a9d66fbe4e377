package remote

import (
	"errors"
	"io/fs"

	"github.com/relrdf/relrdf/internal/fault"
)

// Blame marks an error of Select or Read by whose fault it is.
func Blame(err error) error {
	switch {
	case errors.Is(err, ErrNotAllowed):
		return fault.Invalid(err)
	case errors.As(err, new(*fs.PathError)): // one of our temporary files
		return err
	}
	return fault.Mark(err, fault.ErrRemote)
}
