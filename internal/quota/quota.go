// Package quota counts the memory and the temporary files that work takes, and
// refuses what would pass a limit.
package quota

import (
	"cmp"
	"context"
	"fmt"
	"sync/atomic"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/size"
)

// These are the limits that hold unless others are given.
const (
	DefaultMemory    = 512 << 20
	DefaultQueryTemp = 16 << 30
	DefaultTemp      = 256 << 30
)

// Copies is how many copies of a value may be in memory at once on its way to the client.
const Copies = 3

// Account counts bytes up to a limit. It is safe for concurrent use.
type Account struct {
	limit, used atomic.Int64
	// exceeded makes the error that Exceeded returns.
	exceeded func(limit string) error
	// whole, if set, is a larger account that this one is part of, and that is charged too.
	whole *Account
}

func newAccount(limit int64, whole *Account, exceeded func(limit string) error) *Account {
	a := &Account{exceeded: exceeded, whole: whole}
	a.limit.Store(limit)
	return a
}

// Temp counts all the temporary files of the process.
var Temp = newAccount(DefaultTemp, nil, func(limit string) error {
	return fault.Mark(fmt.Errorf("temporary files have reached the limit of %s (--max-temp)", limit), fault.ErrNoSpace)
})

// SetLimit changes the limit for what is taken from now on, and returns the old one.
func (a *Account) SetLimit(bytes int64) int64 { return a.limit.Swap(bytes) }

// Limit returns the most bytes that may be taken.
func (a *Account) Limit() int64 { return a.limit.Load() }

// Used returns the bytes that are taken.
func (a *Account) Used() int64 { return a.used.Load() }

// Exceeded returns the error for work that would pass the limit.
func (a *Account) Exceeded() error { return a.exceeded(size.Format(a.Limit())) }

// Take adds bytes to the account. If that would exceed the limit, it adds nothing and returns an error.
func (a *Account) Take(bytes int64) (err error) {
	if a.used.Add(bytes) > a.Limit() {
		err = a.Exceeded()
	} else if a.whole != nil {
		err = a.whole.Take(bytes)
	}
	if err != nil {
		a.used.Add(-bytes)
	}
	return err
}

// Give releases bytes that were taken. It does nothing to a nil account.
func (a *Account) Give(bytes int64) {
	for ; a != nil; a = a.whole {
		a.used.Add(-bytes)
	}
}

// NewMemory returns an account for the memory of one query.
func NewMemory(limit int64) *Account {
	return newAccount(limit, nil, func(limit string) error {
		return fmt.Errorf("%w: the limit is %s (--max-memory)", fault.ErrMemory, limit)
	})
}

type (
	memoryKey struct{}
	tempKey   struct{}
)

// WithMemory returns a context under which an embedded database charges the memory of its statements to an account.
func WithMemory(ctx context.Context, memory *Account) context.Context {
	return context.WithValue(ctx, memoryKey{}, memory)
}

// MemoryOf returns the account that WithMemory gave, or nil.
func MemoryOf(ctx context.Context) *Account {
	memory, _ := ctx.Value(memoryKey{}).(*Account)
	return memory
}

// WithTemp returns a context with a new account for the temporary files of one request, which also count in Temp. A
// limit of 0 means DefaultQueryTemp.
func WithTemp(ctx context.Context, limit int64) context.Context {
	account := newAccount(cmp.Or(limit, DefaultQueryTemp), Temp, func(limit string) error {
		err := fmt.Errorf("the query's temporary files would pass the limit of %s (--max-query-temp)", limit)
		return fault.Mark(err, fault.ErrLimit)
	})
	return context.WithValue(ctx, tempKey{}, account)
}

// TempOf returns the account for the temporary files that are made under ctx.
func TempOf(ctx context.Context) *Account {
	part, _ := ctx.Value(tempKey{}).(*Account)
	return cmp.Or(part, Temp)
}
