package duckdb

import (
	"context"
	"database/sql"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/relrdf/relrdf/internal/quota"
)

const (
	// threadMemory is what DuckDB needs for each thread, whatever the statement.
	threadMemory   = 128 << 20
	briefStatement = 20 * time.Millisecond
)

// share is what one piece of work may take. Its memory is nil unless it is a query.
type share struct{ memory, temp *quota.Account }

func shareOf(ctx context.Context) *share { return &share{quota.MemoryOf(ctx), quota.TempOf(ctx)} }

// refusal names our limit in place of DuckDB's, which comes from it.
func (s *share) refusal(err error) error {
	switch message := err.Error(); {
	case !strings.HasPrefix(message, "Out of Memory Error"):
	case strings.Contains(message, "failed to offload"):
		return s.temp.Exceeded()
	case s.memory != nil:
		return s.memory.Exceeded()
	}
	return err
}

// shares keeps DuckDB's limits, which are for a whole file, at the sum of those of the work under way.
type shares struct {
	settings *sql.DB
	// ownMemory is DuckDB's default, which holds for loads and exports, and is never passed.
	ownMemory int64

	mutex   sync.Mutex
	running map[*share]struct{}
	// memory and temp are the settings that hold.
	memory, temp int64
}

func newShares(settings *sql.DB) (*shares, error) {
	s := &shares{settings: settings, running: map[*share]struct{}{}}
	err := settings.QueryRow("SELECT parse_formatted_bytes(current_setting('memory_limit'))::BIGINT").Scan(&s.ownMemory)
	return s, err
}

func (s *shares) add(work *share) (remove func()) {
	s.change(func() { s.running[work] = struct{}{} })
	return func() { s.change(func() { delete(s.running, work) }) }
}

// addStatement lets a brief statement that is no query do with the limits that hold, since each
// query comes with several of them, and a change of the limits takes as long as one.
func (s *shares) addStatement(work *share) (remove func()) {
	if work.memory != nil {
		return s.add(work)
	}
	added := make(chan func(), 1)
	timer := time.AfterFunc(briefStatement, func() { added <- s.add(work) })
	return sync.OnceFunc(func() {
		if !timer.Stop() {
			(<-added)()
		}
	})
}

func (s *shares) change(edit func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if edit(); len(s.running) == 0 {
		return
	}
	memory, temp := int64(runtime.NumCPU())*threadMemory, int64(0)
	for work := range s.running {
		if temp += min(work.temp.Limit(), quota.Temp.Limit()-temp); work.memory == nil {
			memory = s.ownMemory
		} else {
			memory += min(work.memory.Limit(), s.ownMemory)
		}
	}
	s.set("max_temp_directory_size", &s.temp, temp)
	s.set("memory_limit", &s.memory, min(memory, s.ownMemory))
}

// set leaves a limit as it is if DuckDB holds more than the new one allows.
func (s *shares) set(name string, current *int64, value int64) {
	if *current == value {
		return
	}
	if _, err := s.settings.Exec(fmt.Sprintf("SET GLOBAL %s = '%d bytes'", name, value)); err == nil {
		*current = value
	}
}
