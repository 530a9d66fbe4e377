package fault

import "errors"

var (
	// ErrUnavailable matches the failure to reach a database, or its refusal to work just now.
	ErrUnavailable = errors.New("the database is unavailable")
	// ErrReadOnlyDatabase matches the refusal of a write by a standby or another read-only database.
	ErrReadOnlyDatabase = errors.New("the database is read-only")
)
