// Package precondition carries a request's checks to the place where its change holds the lock, so that nothing can
// come between a check and the change. There are two kinds. A condition, such as an ETag, is checked once, by the step
// that decides the change. A permit says whether the caller still has its rights, and is asked at each lock of a store.
package precondition

import "context"

type key struct{}

// With returns a context whose change goes ahead only if check returns nil. The check may read, and nothing else.
func With(ctx context.Context, check func() error) context.Context {
	return context.WithValue(ctx, key{}, check)
}

// Without returns a context for the steps before and after the one that decides.
func Without(ctx context.Context) context.Context { return With(ctx, nil) }

// Check runs the context's check, if it has one. The caller holds the lock, and has changed nothing yet.
func Check(ctx context.Context) error {
	if check, _ := ctx.Value(key{}).(func() error); check != nil {
		return check()
	}
	return nil
}

type permitKey struct{}

// A Permit returns an error if the rights with which a write was asked for have been withdrawn since.
type Permit func(context.Context) error

// WithPermit returns a context whose writes to a store ask a permit once they have their lock.
func WithPermit(ctx context.Context, permit Permit) context.Context {
	return context.WithValue(ctx, permitKey{}, permit)
}

// PermitOf returns the context's permit, or one that refuses nothing.
func PermitOf(ctx context.Context) Permit {
	if permit, _ := ctx.Value(permitKey{}).(Permit); permit != nil {
		return permit
	}
	return func(context.Context) error { return nil }
}

type togetherKey struct{}

// Together returns a context for the permits of several writes that were all waiting before their one lock was taken.
// What one of them reads through [Shared] serves the others too. It is for one goroutine at a time.
func Together(ctx context.Context) context.Context {
	return context.WithValue(ctx, togetherKey{}, map[any]any{})
}

// Shared returns the result of read. Under a context from [Together], it reads only once for each key.
func Shared[T any](ctx context.Context, key any, read func(context.Context) (T, error)) (T, error) {
	known, together := ctx.Value(togetherKey{}).(map[any]any)
	if value, ok := known[key].(T); ok {
		return value, nil
	}
	value, err := read(ctx)
	if together && err == nil {
		known[key] = value
	}
	return value, err
}
