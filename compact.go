package relrdf

import "context"

// CompactSummary says what Compact has removed.
type CompactSummary struct {
	// Terms counts the entries taken out of the dictionary.
	Terms int64 `json:"terms"`
	// Tables names the empty tables taken out of the store.
	Tables []string `json:"tables"`
	// Kept names such tables, of this or an earlier call, that are still in the
	// database because a reader may need them. A later call drops them.
	Kept []string `json:"kept"`
}

// Compact removes the terms that nothing refers to, and the empty tables that
// data had called for, all or nothing. It changes no answer, and is safe beside
// readers and other writers. First it drops what a relayout has left.
func (s *Store) Compact(ctx context.Context) (CompactSummary, error) {
	if err := s.checkWritable(); err != nil {
		return CompactSummary{}, err
	}
	if err := s.tidy(ctx, nil); err != nil {
		return CompactSummary{}, contextCause(ctx, err)
	}
	place := s.place.Load()
	done, err := place.data.Compact(ctx)
	if err != nil {
		if moved, _ := s.follow(ctx, place, ""); moved {
			return s.Compact(ctx)
		}
	}
	done.Tables, done.Kept = orEmpty(done.Tables), orEmpty(done.Kept)
	return CompactSummary(done), contextCause(ctx, storeError(s.Name(), err))
}
