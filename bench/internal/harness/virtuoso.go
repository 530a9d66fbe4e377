package harness

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const installVirtuoso = `The benchmark needs virtuoso-t and isql-vt on PATH, as Debian's package
virtuoso-opensource-7-bin installs them. To do without, leave it out of --rivals.`

// Virtuoso has no default graph of its own, so this one stands in for it.
const virtuosoDefaultGraph = "urn:bench:default"

// The buffers, of 8 KiB, are those that Virtuoso's manual suggests for 8 GB of memory.
const virtuosoSettings = `[Database]
DatabaseFile = virtuoso.db
TransactionFile = virtuoso.trx
ErrorLogFile = virtuoso.log
MaxCheckpointRemap = 2000
TempStorage = TempDatabase
[TempDatabase]
DatabaseFile = temp.db
TransactionFile = temp.trx
[Parameters]
ServerPort = %s
DisableUnixSocket = 1
DirsAllowed = ..
NumberOfBuffers = 680000
MaxDirtyBuffers = 500000
MaxQueryMem = 2G
CheckpointInterval = 0
SchedulerInterval = 0
CaseMode = 2
[HTTPServer]
ServerPort = %s
ServerThreads = 10
MaxKeepAlives = 10
KeepAliveTimeout = 600
[SPARQL]
ResultSetMaxRows = 1000000
MaxQueryExecutionTime = 0
MaxQueryCostEstimationTime = 0
`

// virtuoso is a server of the benchmark's own, on loopback.
type virtuoso struct {
	folder, version         string
	sqlAddress, httpAddress string
	process                 *exec.Cmd
}

// OpenVirtuoso starts a server with an empty database under folder, from where it may load files.
func OpenVirtuoso(ctx context.Context, folder string) (Engine, error) {
	e := &virtuoso{folder: filepath.Join(folder, "virtuoso")}
	if err := e.start(ctx); err != nil {
		return nil, fmt.Errorf("cannot start Virtuoso: %w\n%s", err, installVirtuoso)
	}
	return e, nil
}

// OpenWritableVirtuoso is OpenVirtuoso for a server that takes updates. Virtuoso writes its log at each commit, but
// syncs it only if it is told to.
func OpenWritableVirtuoso(ctx context.Context, folder string, syncLog bool) (Writable, error) {
	opened, err := OpenVirtuoso(ctx, folder)
	if err != nil {
		return nil, err
	}
	e, setup := opened.(*virtuoso), `GRANT SPARQL_UPDATE TO "SPARQL";`
	if syncLog {
		setup += "__dbf_set('dbf_log_fsync', 1);"
	}
	if _, err := e.execute(ctx, setup); err != nil {
		return nil, errors.Join(err, e.Close())
	}
	return e, nil
}

func freeAddress() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}

func (e *virtuoso) start(ctx context.Context) error {
	var sqlError, httpError error
	e.sqlAddress, sqlError = freeAddress()
	e.httpAddress, httpError = freeAddress()
	settings := fmt.Appendf(nil, virtuosoSettings, e.sqlAddress, e.httpAddress)
	folderError := os.Mkdir(e.folder, 0o700)
	fileError := os.WriteFile(filepath.Join(e.folder, "virtuoso.ini"), settings, 0o600)
	if err := errors.Join(sqlError, httpError, folderError, fileError); err != nil {
		return err
	}
	e.process = exec.CommandContext(ctx, "virtuoso-t", "+foreground", "+configfile", "virtuoso.ini")
	e.process.Dir = e.folder
	log, err := e.process.StderrPipe()
	if err != nil {
		return err
	}
	if err := e.process.Start(); err != nil {
		return err
	}
	last, version := "", regexp.MustCompile(`Version (\d+\.\d+\.\d+)`)
	for lines := bufio.NewScanner(log); lines.Scan(); {
		last = lines.Text()
		if match := version.FindStringSubmatch(last); match != nil && e.version == "" {
			e.version = match[1]
		}
		if strings.Contains(last, " Server online at") {
			go func() { _, _ = io.Copy(io.Discard, log) }()
			return nil
		}
	}
	return errors.Join(errors.New(last), e.process.Wait())
}

// execute runs SQL as the administrator of a new database, and returns what it prints.
func (e *virtuoso) execute(ctx context.Context, statements string) (string, error) {
	args := []string{e.sqlAddress, "dba", "dba", "VERBOSE=OFF", "BANNER=OFF", "EXEC=" + statements}
	output, err := exec.CommandContext(ctx, "isql-vt", args...).CombinedOutput()
	if err != nil || strings.Contains(string(output), "*** Error") {
		return "", errors.Join(fmt.Errorf("isql-vt: %s", output), err)
	}
	return strings.TrimSpace(string(output)), nil
}

func (e *virtuoso) number(ctx context.Context, query string) (int64, error) {
	output, err := e.execute(ctx, query)
	if err != nil {
		return 0, err
	}
	return strconv.ParseInt(output, 10, 64)
}

func (e *virtuoso) Name() string { return "Virtuoso " + e.version }

// DecimalPlaces is less than the 15 that Virtuoso keeps, since its last ones have rounding errors.
func (e *virtuoso) DecimalPlaces() int { return 12 }

func (e *virtuoso) Load(ctx context.Context, path string) (LoadResult, error) {
	const countQuads = "SELECT COUNT(*) FROM DB.DBA.RDF_QUAD;"
	systemQuads, err := e.number(ctx, countQuads)
	if err != nil {
		return LoadResult{}, err
	}
	start := time.Now()
	const load = "ld_dir('..', '%s', '%s'); rdf_loader_run(); checkpoint;"
	if _, err := e.execute(ctx, fmt.Sprintf(load, filepath.Base(path), virtuosoDefaultGraph)); err != nil {
		return LoadResult{}, err
	}
	elapsed := time.Since(start)
	quads, err := e.number(ctx, countQuads)
	if err != nil {
		return LoadResult{}, err
	}
	// The file grows in large steps, so only the pages in use are counted. status() counts them.
	if _, err := e.execute(ctx, "status();"); err != nil {
		return LoadResult{}, err
	}
	pages, err := e.number(ctx, "SELECT sys_stat('st_db_pages') - sys_stat('st_db_free_pages');")
	return LoadResult{elapsed, quads - systemQuads, pages * 8192}, err
}

// Asker assumes that each query reads either the default graph or named graphs, and never both.
func (e *virtuoso) Asker(way Way) (Asker, error) {
	if way != OverHTTP {
		return nil, nil
	}
	named, unnamed := Endpoint(e.endpoint(), ""), Endpoint(e.defaultGraphEndpoint(), "")
	return func(ctx context.Context, query string) ([]byte, time.Duration, error) {
		if strings.Contains(query, "GRAPH ") {
			return named(ctx, query)
		}
		return unnamed(ctx, query)
	}, nil
}

func (e *virtuoso) endpoint() string { return "http://" + e.httpAddress + "/sparql" }

func (e *virtuoso) defaultGraphEndpoint() string {
	return e.endpoint() + "?default-graph-uri=" + url.QueryEscape(virtuosoDefaultGraph)
}

func (e *virtuoso) Updater() Asker { return UpdateEndpoint(e.defaultGraphEndpoint(), "") }

func (e *virtuoso) Durability(ctx context.Context) (string, error) {
	synced, err := e.number(ctx, "SELECT sys_stat('dbf_log_fsync');")
	if synced == 0 {
		return "dbf_log_fsync = 0, its default: a commit writes the log, but does not sync it", err
	}
	return fmt.Sprintf("dbf_log_fsync = %d", synced), err
}

// Close kills the server, whose database is of no more use.
func (e *virtuoso) Close() error {
	_ = e.process.Process.Kill()
	var killed *exec.ExitError
	if err := e.process.Wait(); !errors.As(err, &killed) {
		return err
	}
	return nil
}
