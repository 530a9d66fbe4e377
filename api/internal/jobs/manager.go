package jobs

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/precondition"
)

const (
	// maxJobs bounds a server's unfinished jobs, and maxRunning those of them that load.
	maxJobs    = 64
	maxRunning = 4
	// keptJobs is how many jobs of a store the catalog keeps.
	keptJobs = 200
	// startWait is how long Start waits for the job's row, which other servers need.
	startWait = 500 * time.Millisecond
	// stopWait is how long a cancelled load gets to roll back and be recorded.
	stopWait = 5 * time.Second
)

// ErrBusy is the refusal of a job by a server that is full or is shutting down.
var ErrBusy = errors.New("the server takes no more loads for now")

var errStopping = fmt.Errorf("%w: it is shutting down", ErrBusy)

// Options configures a Manager. The zero value is usable.
type Options struct {
	// Folder holds the uploads. The default is os.TempDir().
	Folder string
	Logger *slog.Logger
	// Finished, if set, is called for each job of this server that ends.
	Finished func(Job)
}

// Manager runs the jobs of one server. It is safe for concurrent use.
type Manager struct {
	catalog  *catalog.Catalog
	db       *relrdf.DB
	logger   *slog.Logger
	finished func(Job)
	owner    string
	spool    *spool
	// life is cancelled at the end of Shutdown, after which nothing is written.
	life            context.Context
	end             context.CancelFunc
	workers, chores sync.WaitGroup
	orphanSeen      chan struct{}

	mu sync.Mutex
	// tasks holds the jobs, oldest first, until their ends are in the catalog.
	tasks    []*task
	stopping bool
}

// New returns a manager, which must be shut down. It clears away, in the
// background, what dead servers have left in the folder.
func New(cat *catalog.Catalog, db *relrdf.DB, options Options) *Manager {
	m := &Manager{
		catalog: cat, db: db, logger: cmp.Or(options.Logger, slog.New(slog.DiscardHandler)),
		finished: options.Finished, owner: newID(), orphanSeen: make(chan struct{}, 1),
	}
	m.spool = &spool{parent: cmp.Or(options.Folder, os.TempDir()), owner: m.owner}
	m.life, m.end = context.WithCancel(context.Background())
	// Each has a goroutine of its own, so that a slow one holds up no other.
	m.chores.Go(func() { m.repeat(beatPeriod, nil, "record the progress of jobs", m.beat) })
	m.chores.Go(func() { m.repeat(beatPeriod, nil, "read requests to cancel jobs", m.obeyCancels) })
	m.chores.Go(func() { m.repeat(sweepPeriod, m.orphanSeen, "clear away a dead server's uploads", m.sweep) })
	m.requestSweep()
	return m
}

func newID() string { return strings.ToLower(rand.Text()[:26]) }

// Start queues the load of an upload, which may be nil, and of the request's paths. The job outlives ctx, but takes
// from it the check that the user may still write. If Start fails, the caller must still discard the upload.
func (m *Manager) Start(ctx context.Context, store *relrdf.Store, upload *Upload, request Request) (Job, error) {
	files, err := checkRequest(upload, request)
	if err == nil {
		err = ctx.Err()
	}
	if err == nil {
		err = m.spool.prepare() // even without an upload, the folder's lock shows that this server is alive
	}
	if err != nil {
		return Job{}, err
	}
	request.Paths = slices.Clone(request.Paths)
	t := &task{
		store: store, upload: upload, request: request,
		turn: make(chan struct{}), recorded: make(chan struct{}), ended: make(chan struct{}),
		job: Job{
			ID: newID(), Store: store.Name(), User: request.User, State: Queued, Files: files, DryRun: request.DryRun,
			Progress: relrdf.LoadProgress{TotalBytes: -1},
		},
	}
	if err := m.enqueue(t, precondition.PermitOf(ctx)); err != nil {
		return Job{}, err
	}
	select {
	case <-t.recorded:
	case <-t.ended:
	case <-ctx.Done():
	case <-time.After(startWait):
	}
	return t.snapshot(), nil
}

// checkRequest refuses a request that cannot be loaded, and returns the names of its inputs.
func checkRequest(upload *Upload, request Request) ([]string, error) {
	var files []string
	if upload != nil {
		if upload.closed {
			return nil, errUploadClosed
		}
		for _, p := range upload.parts {
			files = append(files, p.name)
		}
	}
	files = append(files, request.Paths...)
	if request.View != nil {
		files = append(files, "view "+request.View.Name())
	}
	switch {
	case len(files) == 0:
		return nil, fault.Invalidf("there is nothing to load; send a file")
	case len(files) > maxFiles:
		return nil, errTooManyFiles
	}
	for _, given := range [][2]string{{"graph name", request.Graph}, {"base", request.Base}} {
		if err := iri.Check(given[1]); given[1] != "" && err != nil {
			return nil, fault.Invalidf("bad %s: %w", given[0], err)
		}
	}
	for _, path := range request.Paths {
		// A pipe or a device could keep a load waiting where no cancellation reaches it.
		if info, err := os.Stat(path); err != nil {
			return nil, fault.Invalid(input.FileError(path, err))
		} else if !info.IsDir() && !info.Mode().IsRegular() {
			return nil, fault.Invalidf("%s: it is neither a regular file nor a folder", path)
		}
	}
	return files, checkFormat(request.Format)
}

func (m *Manager) enqueue(t *task, permit precondition.Permit) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.checkRoom(); err != nil {
		return err
	}
	if t.upload != nil {
		t.upload.closed = true
	}
	t.job.Created = now()
	ctx, cancel := context.WithCancelCause(precondition.WithPermit(m.life, permit))
	t.cancel = cancel
	m.tasks = append(m.tasks, t)
	m.workers.Go(func() { m.work(ctx, t) })
	m.giveTurns()
	return nil
}

func now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

// checkRoom refuses a new job if the server is full or stopping. The caller must hold m.mu.
func (m *Manager) checkRoom() error {
	switch {
	case m.stopping:
		return errStopping
	case len(m.tasks) >= maxJobs:
		return fmt.Errorf("%w: it has reached the limit of %d unfinished ones", ErrBusy, maxJobs)
	}
	return nil
}

// giveTurns lets the oldest job of each store run, up to maxRunning. The caller must hold m.mu.
func (m *Manager) giveTurns() {
	busy := map[string]bool{}
	for _, t := range m.tasks {
		if isClosed(t.turn) {
			busy[t.store.Name()] = true
		}
	}
	for _, t := range m.tasks {
		if len(busy) < maxRunning && !busy[t.store.Name()] {
			busy[t.store.Name()] = true
			close(t.turn)
		}
	}
}

func (m *Manager) forget(t *task) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.tasks = slices.DeleteFunc(m.tasks, func(other *task) bool { return other == t })
	m.giveTurns()
}

func (m *Manager) localTasks() []*task {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.tasks)
}

func (m *Manager) localTask(store, id string) *task {
	for _, t := range m.localTasks() {
		if job := t.snapshot(); job.Store == store && job.ID == id {
			return t
		}
	}
	return nil
}

// Running counts the jobs that this server is loading.
func (m *Manager) Running() int {
	count := 0
	for _, t := range m.localTasks() {
		if t.snapshot().State == Running {
			count++
		}
	}
	return count
}

// Cancel asks a job to stop, and returns its state. The job may still be running then, especially if it is another
// server's. A job whose load has been committed succeeds in any case.
func (m *Manager) Cancel(ctx context.Context, store, id string) (Job, error) {
	if t := m.localTask(store, id); t != nil {
		t.cancel(nil)
		select {
		case <-t.ended:
		case <-ctx.Done():
		case <-time.After(stopWait):
		}
		return t.snapshot(), nil
	}
	if job, err := m.Job(ctx, store, id); err != nil || job.Done() {
		return job, err
	}
	err := m.catalog.ChangeAccounts(ctx, func(e *catalog.Editor) error { return e.RequestJobCancel(store, id) })
	if err != nil {
		return Job{}, err
	}
	return m.Job(ctx, store, id)
}

// Shutdown refuses new jobs, and lets the others finish until ctx ends. Then it
// cancels them, and takes a few seconds more at most to record that.
func (m *Manager) Shutdown(ctx context.Context) {
	m.mu.Lock()
	m.stopping = true
	m.mu.Unlock()
	idle := make(chan struct{})
	go func() {
		m.workers.Wait()
		close(idle)
	}()
	select {
	case <-idle:
	case <-ctx.Done():
		// The newest go first, so that none takes the turn of one just cancelled.
		for _, t := range slices.Backward(m.localTasks()) {
			t.cancel(errStopping)
		}
		select {
		case <-idle:
		case <-time.After(stopWait):
		}
	}
	unrecorded := len(m.localTasks()) > 0
	m.end()
	m.chores.Wait()
	m.spool.close(unrecorded)
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
