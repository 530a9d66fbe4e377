package harness

import (
	"bytes"
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/relrdf/relrdf/rdf"
)

//go:embed oxigraph.py
var oxigraphScript string

const installOxigraph = `The benchmark needs Python with pyoxigraph 0.4 or later. Install it with
"pip install pyoxigraph" or "conda install -c conda-forge pyoxigraph", and name
the interpreter with --python.`

// oxigraph talks to oxigraph.py.
type oxigraph struct {
	version  string
	requests io.WriteCloser
	replies  *json.Decoder
	wait     func() error
	stderr   bytes.Buffer
}

type oxigraphReply struct {
	Version        string
	Nanoseconds    time.Duration
	Triples, Bytes int64
	Rows           []map[string]string // terms as in N-Triples
}

// OpenOxigraph starts an on-disk store under folder, in a Python interpreter.
func OpenOxigraph(ctx context.Context, python, folder string) (Engine, error) {
	e := &oxigraph{}
	if err := e.start(exec.CommandContext(ctx, python, "-c", oxigraphScript, filepath.Join(folder, "oxigraph"))); err != nil {
		return nil, fmt.Errorf("cannot start Oxigraph: %w\n%s", err, installOxigraph)
	}
	return e, nil
}

func (e *oxigraph) start(process *exec.Cmd) (err error) {
	if e.requests, err = process.StdinPipe(); err != nil {
		return err
	}
	output, err := process.StdoutPipe()
	if err != nil {
		return err
	}
	process.Stderr, e.replies, e.wait = &e.stderr, json.NewDecoder(output), sync.OnceValue(process.Wait)
	if err := process.Start(); err != nil {
		return err
	}
	reply, err := e.receive()
	e.version = reply.Version
	return err
}

func (e *oxigraph) call(command, argument string) (oxigraphReply, error) {
	if err := json.NewEncoder(e.requests).Encode([]string{command, argument}); err != nil {
		return oxigraphReply{}, e.failure(err)
	}
	return e.receive()
}

func (e *oxigraph) receive() (reply oxigraphReply, err error) {
	if err := e.replies.Decode(&reply); err != nil {
		return reply, e.failure(err)
	}
	return reply, nil
}

// failure ends the script, and prefers the last line of its traceback to err.
func (e *oxigraph) failure(err error) error {
	_ = e.Close()
	if text := strings.TrimSpace(e.stderr.String()); text != "" {
		return fmt.Errorf("python: %s", text[strings.LastIndexByte(text, '\n')+1:])
	}
	return fmt.Errorf("python stopped: %w", err)
}

func (e *oxigraph) Name() string { return "Oxigraph " + e.version }

func (e *oxigraph) Load(_ context.Context, path string) (LoadResult, error) {
	reply, err := e.call("load", path)
	return LoadResult{reply.Nanoseconds, reply.Triples, reply.Bytes}, err
}

func (e *oxigraph) Answer(_ context.Context, query string) ([]Solution, error) {
	reply, err := e.call("answer", query)
	if err != nil {
		return nil, err
	}
	answer := make([]Solution, len(reply.Rows))
	for i, row := range reply.Rows {
		answer[i] = Solution{}
		for name, spelling := range row {
			if answer[i][name], err = parseTerm(spelling); err != nil {
				return nil, err
			}
		}
	}
	return answer, nil
}

func parseTerm(spelling string) (rdf.Term, error) {
	reader := rdf.NewReader(strings.NewReader("_:s <a:p> "+spelling+" ."), rdf.NTriples, rdf.ReaderOptions{Name: spelling})
	defer func() { _ = reader.Close() }()
	quad, err := reader.Read()
	return quad.Object, err
}

func (e *oxigraph) Time(_ context.Context, query string) (time.Duration, error) {
	reply, err := e.call("time", query)
	return reply.Nanoseconds, err
}

func (e *oxigraph) Close() error {
	_ = e.requests.Close()
	return e.wait()
}
