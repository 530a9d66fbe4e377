package main

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"os"
	"os/exec"
	"strings"
)

// childVariable holds the childJob of a child process, as JSON.
const childVariable = "RELRDF_BENCH_JOB"

// childJob is work that gets a process to itself, so that its memory can be measured. One of its fields is set.
type childJob struct {
	Load  *loadJob
	Query *queryJob
	Serve *serverJob
}

// command returns a command that starts this program again, to do the job.
func (job childJob) command(ctx context.Context) *exec.Cmd {
	self, err := os.Executable()
	text, _ := json.Marshal(job) // it has only strings
	child := exec.CommandContext(ctx, self)
	child.Env, child.Stderr = append(os.Environ(), childVariable+"="+string(text)), os.Stderr
	child.Err = cmp.Or(err, child.Err)
	return child
}

// run has a child do the job with some standard input, and decodes the outcome that it prints.
func (job childJob) run(ctx context.Context, input string, outcome any) (*os.ProcessState, error) {
	child := job.command(ctx)
	child.Stdin = strings.NewReader(input)
	output, err := child.Output()
	if err != nil {
		return nil, err
	}
	return child.ProcessState, json.Unmarshal(output, outcome)
}

// runAsChild does the job that the parent has put in childVariable.
func runAsChild(ctx context.Context) error {
	var job childJob
	var outcome any
	err := json.Unmarshal([]byte(os.Getenv(childVariable)), &job)
	switch {
	case job.Serve != nil:
		return job.Serve.do(ctx)
	case job.Load != nil:
		outcome, err = job.Load.do(ctx)
	case job.Query != nil:
		outcome, err = job.Query.do(ctx)
	}
	return errors.Join(err, json.NewEncoder(os.Stdout).Encode(outcome))
}
