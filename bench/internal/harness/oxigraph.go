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
	Version, Results, Address string
	Nanoseconds               time.Duration
	Triples, Bytes            int64
}

// OpenOxigraph starts an on-disk store under folder, in a Python interpreter.
func OpenOxigraph(ctx context.Context, python, folder string) (Engine, error) {
	e := &oxigraph{}
	process := exec.CommandContext(ctx, python, "-c", oxigraphScript, filepath.Join(folder, "oxigraph"))
	if err := e.start(process); err != nil {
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

func (e *oxigraph) Asker(way Way) (Asker, error) {
	if way == OverHTTP {
		reply, err := e.call("serve", "")
		return Endpoint(reply.Address, ""), err
	}
	return func(_ context.Context, query string) ([]byte, time.Duration, error) {
		reply, err := e.call("ask", query)
		return []byte(reply.Results), reply.Nanoseconds, err
	}, nil
}

func (e *oxigraph) Close() error {
	_ = e.requests.Close()
	return e.wait()
}
