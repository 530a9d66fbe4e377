package relrdf

import (
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/quota"
)

var (
	// ErrLimit refuses a request that passes its option Temp or Memory, or a limit of the database's own.
	ErrLimit = fault.ErrLimit
	// ErrNoSpace says that a disk is full, or that temporary files or SQLite's log have reached their limit.
	ErrNoSpace = fault.ErrNoSpace
)

// SetMaxTemp limits the bytes that all the temporary files of this process hold
// together, and returns the limit that held before. That is 256 GiB at first.
func SetMaxTemp(bytes int64) int64 { return quota.Temp.SetLimit(bytes) }
