package main

import (
	"bufio"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/exec"
	"runtime/pprof"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/api"
)

// serverJob is an HTTP service that a child process runs.
type serverJob struct{ Database, Token, Spool, Profile string }

// do prints the server's address, and serves until standard input ends, so that it never outlives its parent.
func (job serverJob) do(ctx context.Context) (err error) {
	if job.Profile != "" {
		file, err := os.Create(job.Profile)
		if err != nil {
			return err
		}
		defer file.Close()
		if err := pprof.StartCPUProfile(file); err != nil {
			return err
		}
		defer pprof.StopCPUProfile()
	}
	// The log is formatted, as a real server's is, and then discarded.
	logger := slog.New(slog.NewTextHandler(io.Discard, nil))
	config := api.Config{Database: job.Database, AdminToken: job.Token, SpoolFolder: job.Spool, Logger: logger}
	server, err := api.New(ctx, config)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, server.Close()) }()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return err
	}
	fmt.Println(listener.Addr())
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		stop()
	}()
	return server.Serve(ctx, listener, nil)
}

// childServer is the service in a process of its own, so that its memory can be measured.
type childServer struct {
	process    *exec.Cmd
	input      io.Closer
	client     *http.Client
	url, token string
}

func startServer(job serverJob) (_ *childServer, err error) {
	job.Token = rand.Text()
	transport := &http.Transport{MaxIdleConnsPerHost: httpClients + 1, DisableCompression: true}
	s := &childServer{
		process: childJob{Serve: &job}.command(context.Background()),
		client:  &http.Client{Transport: transport}, token: job.Token,
	}
	if s.input, err = s.process.StdinPipe(); err != nil {
		return nil, err
	}
	output, err := s.process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := s.process.Start(); err != nil {
		return nil, err
	}
	address, err := bufio.NewReader(output).ReadString('\n')
	if err != nil {
		return nil, errors.Join(errors.New("the server did not start"), s.Close())
	}
	s.url = "http://" + strings.TrimSpace(address)
	return s, nil
}

func (s *childServer) Close() error {
	s.client.CloseIdleConnections()
	return errors.Join(s.input.Close(), s.process.Wait())
}

// send copies the body of a successful reply to answer.
func (s *childServer) send(ctx context.Context, answer io.Writer, method, path, contentType, body string) error {
	request, err := http.NewRequestWithContext(ctx, method, s.url+path, strings.NewReader(body))
	if err != nil {
		return err
	}
	request.Header.Set("Authorization", "Bearer "+s.token)
	request.Header.Set("Content-Type", contentType)
	response, err := s.client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode >= 300 {
		problem, _ := io.ReadAll(response.Body)
		return fmt.Errorf("%s: %s", response.Status, problem)
	}
	_, err = io.Copy(answer, response.Body)
	return err
}

// gauges returns the server's metrics that have no labels.
func (s *childServer) gauges(ctx context.Context) (map[string]float64, error) {
	var text strings.Builder
	if err := s.send(ctx, &text, http.MethodGet, "/metrics", "", ""); err != nil {
		return nil, err
	}
	gauges := map[string]float64{}
	for line := range strings.Lines(text.String()) {
		name, value, _ := strings.Cut(strings.TrimSpace(line), " ")
		if number, err := strconv.ParseFloat(value, 64); err == nil {
			gauges[name] = number
		}
	}
	return gauges, nil
}
