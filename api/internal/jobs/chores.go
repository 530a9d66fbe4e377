package jobs

import (
	"errors"
	"time"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/redact"
)

const (
	beatPeriod  = time.Second
	sweepPeriod = 5 * time.Minute
	// deadAfter is how long a server may be silent before it counts as dead, if its lock file is not on this machine.
	deadAfter = 30 * time.Second
	// pruneSilentAfter is when a silent server's jobs may be deleted. It is long, since the server may come back.
	pruneSilentAfter = 24 * time.Hour
)

// repeat does a chore every period, and whenever it is woken. It logs only the
// first of a run of failures.
func (m *Manager) repeat(period time.Duration, wake <-chan struct{}, what string, chore func() error) {
	ticker := time.NewTicker(period)
	defer ticker.Stop()
	for failing := false; ; {
		select {
		case <-ticker.C:
		case <-wake:
		case <-m.life.Done():
			return
		}
		err := chore()
		if err != nil && !failing && m.life.Err() == nil {
			m.logger.Warn("cannot "+what, "error", redact.Passwords(err.Error()))
		}
		failing = err != nil
	}
}

// beat tells other servers that this one is alive, and how far its loads have got.
func (m *Manager) beat() error {
	if len(m.localTasks()) == 0 {
		return nil
	}
	return m.catalog.ChangeAccounts(m.life, func(e *catalog.Editor) error {
		for _, t := range m.localTasks() {
			if t.snapshot().State == Running {
				if err := t.write(m.owner, e.UpdateJob); err != nil {
					return err
				}
			}
		}
		return e.TouchJobs(m.owner, now().UnixMicro())
	})
}

func (m *Manager) obeyCancels() error {
	if len(m.localTasks()) == 0 {
		return nil
	}
	rows, err := m.catalog.OpenJobs(m.life, m.owner)
	for _, row := range rows {
		if t := m.localTask(row.Store, row.ID); t != nil && row.CancelRequested {
			t.cancel(nil)
		}
	}
	return err
}

func (m *Manager) requestSweep() {
	select {
	case m.orphanSeen <- struct{}{}:
	default:
	}
}

// sweep removes the folders of dead servers. It first marks their jobs as abandoned, since the lock file in the folder
// is the only other proof of their death.
func (m *Manager) sweep() error {
	var failures error
	for _, owner := range m.spool.orphans() {
		rows, err := m.catalog.OpenJobs(m.life, owner)
		if len(rows) > 0 {
			err = m.catalog.ChangeAccounts(m.life, func(e *catalog.Editor) error { return e.AbandonJobs(owner) })
		}
		if err == nil {
			err = m.spool.remove(owner)
		}
		failures = errors.Join(failures, err)
	}
	return failures
}
