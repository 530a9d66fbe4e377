package precondition

import "context"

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
