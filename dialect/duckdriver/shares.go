//go:build duckdb

package duckdriver

import (
	"context"
	"database/sql"
	"fmt"
	"runtime"
	"strings"
	"sync"

	"github.com/relrdf/relrdf/internal/quota"
)

// threadMemory is what DuckDB needs for each thread, whatever the statement.
const threadMemory = 128 << 20

// share is what one piece of work may take. Its memory is nil unless it is a query.
type share struct{ memory, temp *quota.Account }

func shareOf(ctx context.Context) *share { return &share{quota.MemoryOf(ctx), quota.TempOf(ctx)} }

// refusal names our limit in place of DuckDB's, which comes from it.
func (s *share) refusal(err error) error {
	switch message := err.Error(); {
	case !strings.HasPrefix(message, "Out of Memory Error"):
	case strings.Contains(message, "failed to offload"):
		return s.temp.Refusal()
	case s.memory != nil:
		return s.memory.Refusal()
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
