package fault

import "errors"

var (
	// ErrLimit matches the refusal of a request that passes a limit of ours or of the database.
	ErrLimit = errors.New("past a limit")
	// ErrMemory is the ErrLimit of a query's memory.
	ErrMemory = Mark(errors.New("the query needs too much memory"), ErrLimit)
	// ErrNoSpace matches a lack of disk space, which need not be the request's fault.
	ErrNoSpace = errors.New("out of space")
)
