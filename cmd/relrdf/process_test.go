//go:build unix

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/relrdf/relrdf/dialect/backends"
)

const (
	// With this variable set, the test binary is the command.
	asCommandVariable = "RELRDF_TEST_AS_COMMAND"
	fileLimitVariable = "RELRDF_TEST_FILE_LIMIT"
	// With this one, the command is not root, whom no file's mode binds.
	unprivilegedVariable = "RELRDF_TEST_UNPRIVILEGED"
)

func TestMain(m *testing.M) {
	if os.Getenv(asCommandVariable) == "" {
		os.Exit(m.Run())
	}
	if limit, err := strconv.ParseUint(os.Getenv(fileLimitVariable), 10, 63); err == nil {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: limit, Max: limit}); err != nil {
			panic(err)
		}
	}
	if os.Getenv(unprivilegedVariable) != "" && os.Getuid() == 0 {
		const nobody = 65534
		if err := syscall.Setuid(nobody); err != nil {
			panic(err)
		}
	}
	main()
}

// process is a relrdf of its own.
type process struct {
	command        *exec.Cmd
	stdout, stderr strings.Builder
	exited         chan struct{}
}

func start(t *testing.T, address string, args []string, environment ...string) *process {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	p := &process{command: exec.CommandContext(t.Context(), self, args...), exited: make(chan struct{})}
	p.command.Env = append(append(os.Environ(), asCommandVariable+"=1", "RELRDF_DB="+address), environment...)
	p.command.Stdout, p.command.Stderr = &p.stdout, &p.stderr
	if err := p.command.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.command.Wait()
		close(p.exited)
	}()
	return p
}

func (p *process) running() bool {
	select {
	case <-p.exited:
		return false
	default:
		return true
	}
}

// wait returns the exit code, which is -1 after a signal.
func (p *process) wait() int {
	<-p.exited
	return p.command.ProcessState.ExitCode()
}

// kill sends SIGKILL, and reports whether that is what ended the process.
func (p *process) kill() bool {
	_ = p.command.Process.Kill()
	return p.wait() == -1
}

// database runs commands in the test's own process.
type database struct {
	t       *testing.T
	address string
}

func (d database) try(args ...string) (code int, _ outcome) {
	var stdout, stderr strings.Builder
	code = run(d.t.Context(), append([]string{"--db", d.address}, args...), strings.NewReader(""), &stdout, &stderr)
	return code, outcome{stdout.String(), stderr.String()}
}

func (d database) ok(args ...string) string {
	d.t.Helper()
	code, result := d.try(args...)
	if code != 0 {
		d.t.Fatalf("relrdf %.200q: exit %d\n%s%s", args, code, result.stdout, result.stderr)
	}
	return result.stdout
}

const noStore = "no store"

// quads returns the store as sorted lines, or noStore.
func (d database) quads() string {
	d.t.Helper()
	code, result := d.try("export")
	if code == 0 {
		return strings.Join(slices.Sorted(strings.Lines(result.stdout)), "")
	}
	if !strings.Contains(result.stderr, `" does not exist;`) {
		d.t.Fatalf("export: %s", result.stderr)
	}
	return noStore
}

// state is the store's quads, tables and loads.
func (d database) state() string {
	d.t.Helper()
	state := d.quads()
	if state == noStore {
		return state
	}
	for line := range strings.Lines(d.ok("store", "show")) {
		if strings.HasPrefix(line, "Table") || strings.HasPrefix(line, "Terms") {
			state += line
		}
	}
	return fmt.Sprint(state, strings.Count(d.ok("history"), "\n")-1, " sources loaded")
}

// awaitWriters returns when the server has finished with a writer that is gone.
func (d database) awaitWriters() {
	d.t.Helper()
	db, err := backends.Open(d.address)
	if err != nil {
		d.t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	tx, err := db.BeginWrite(context.Background(), "default")
	if err != nil {
		d.t.Fatal(err)
	}
	_ = tx.Rollback()
}

// tripleFile writes a triple for each predicate and each subject in a range. With
// 1,000 triples, a predicate gets a table.
func tripleFile(t *testing.T, first, end int, predicates ...string) string {
	t.Helper()
	var text strings.Builder
	for i := first; i < end; i++ {
		for j, predicate := range predicates {
			object := [...]string{fmt.Sprintf("<http://e/s%d>", i/2), fmt.Sprint(i), fmt.Sprintf(`"text %d"`, i)}[j%3]
			fmt.Fprintf(&text, "<http://e/s%d> <http://e/%s> %s .\n", i, predicate, object)
		}
	}
	path := filepath.Join(t.TempDir(), "data.ttl")
	if err := os.WriteFile(path, []byte(text.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// names returns the tables, indexes and views that start with prefix.
func (d database) names(prefix string) map[string]bool {
	d.t.Helper()
	db, err := backends.Open(d.address)
	if err != nil {
		d.t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	tx, err := db.BeginRead(d.t.Context())
	if err != nil {
		d.t.Fatal(err)
	}
	defer func() { _ = tx.Rollback() }()
	names, err := tx.Names(d.t.Context(), prefix)
	if err != nil {
		d.t.Fatal(err)
	}
	return names
}
