package relrdf

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/user"
	"strconv"
	"sync"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
)

// LoadSource is a file, an archive or a stream that a load read.
type LoadSource struct {
	Name string `json:"name"`
	// SHA256, in hexadecimal, and Bytes describe it before any decompression.
	SHA256 string `json:"sha256"`
	Bytes  int64  `json:"bytes"`
}

// History lists up to limit of the store's latest loads, the newest first.
func (s *Store) History(ctx context.Context, limit int) ([]LoadSummary, error) {
	if s.view != nil {
		return []LoadSummary{}, s.checkUnrestricted()
	}
	snapshot, err := s.readTables(ctx)
	if err != nil {
		return nil, err
	}
	defer func() { _ = snapshot.Close() }()
	last := snapshot.Schema().Loads
	records, err := snapshot.Loads(ctx, last-int64(max(limit, 0))+1, last)
	if err != nil {
		return nil, err
	}
	loads := make([]LoadSummary, len(records))
	for i, record := range records {
		loads[i] = loadSummary(record)
	}
	return loads, nil
}

// LoadByReference returns the latest load that committed with that
// LoadOptions.Reference, or ErrNotFound.
func (s *Store) LoadByReference(ctx context.Context, reference string) (LoadSummary, error) {
	snapshot, err := s.readTables(ctx)
	if err != nil {
		return LoadSummary{}, err
	}
	defer func() { _ = snapshot.Close() }()
	record, err := snapshot.LoadByReference(ctx, reference)
	if errors.Is(err, datamap.ErrNoLoad) {
		return LoadSummary{}, fmt.Errorf("%w in store %q", catalog.NotFound("load", reference), s.Name())
	} else if err != nil {
		return LoadSummary{}, contextCause(ctx, err)
	}
	return loadSummary(record), nil
}

func loadSummary(r datamap.LoadRecord) LoadSummary {
	summary := LoadSummary{
		ID: r.ID, User: r.User, Started: r.Started, Duration: r.Duration, Unloaded: r.Unloaded,
		Read: r.Read, New: r.New, Duplicate: r.Duplicate, Excluded: r.Excluded,
		Remainder: r.Remainder, TablesCreated: r.TablesCreated, Rejected: r.Rejected,
		Reference: r.Reference, Sources: []LoadSource{}, Skipped: []string{}, Tables: []TableChange{},
	}
	for _, source := range r.Sources {
		summary.Sources = append(summary.Sources, LoadSource(source))
	}
	return summary
}

// systemUser names the account that runs this process.
var systemUser = sync.OnceValue(func() string {
	if account, err := user.Current(); err == nil {
		return account.Username
	}
	return strconv.Itoa(os.Getuid())
})

// UnloadSummary describes a completed Unload.
type UnloadSummary struct {
	// Deleted counts the quads that the store lost.
	Deleted int64 `json:"deleted"`
}

// Unload removes the quads that only the load with that id asserted, all or
// nothing. Those that another load asserted, or an update inserted, stay. The
// store must have been created with TrackSources. An unknown id is ErrNotFound.
func (s *Store) Unload(ctx context.Context, id int64) (UnloadSummary, error) {
	writer, err := s.write(ctx)
	if err != nil {
		return UnloadSummary{}, err
	}
	defer func() { _ = writer.Rollback() }()
	switch err := writer.Unload(ctx, id); {
	case errors.Is(err, datamap.ErrUntracked):
		return UnloadSummary{}, untrackedStore(s.Name())
	case errors.Is(err, datamap.ErrNoLoad):
		return UnloadSummary{}, fmt.Errorf("load %d %w in store %q", id, ErrNotFound, s.Name())
	case err != nil:
		return UnloadSummary{}, contextCause(ctx, err)
	}
	counts, err := writer.Flush(ctx)
	if err == nil {
		err = writer.Commit(ctx)
	}
	if err != nil {
		return UnloadSummary{}, contextCause(ctx, err)
	}
	return UnloadSummary{Deleted: counts.Deleted}, nil
}

func untrackedStore(name string) error {
	return fault.Invalidf("store %q does not track sources, which can be chosen only when a store is created", name)
}
