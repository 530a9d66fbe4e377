// Package jobs runs bulk loads in the background. Every server on a catalog can report the true state of any job,
// even after a crash.
//
// The server that runs a job is its owner, and answers for it from memory. Other servers read the job's row in the
// catalog, which is written before the load begins. The load carries the job's id as its reference, so if the owner
// dies, the store's history says whether the load was committed.
//
// Rows are written with Catalog.ChangeAccounts, which does not wait for a load.
package jobs

import (
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

// The states of a job.
const (
	Queued    = "queued"
	Running   = "running"
	Succeeded = "succeeded"
	Failed    = "failed"
	Cancelled = "cancelled"
)

// Job describes a load at one moment.
type Job struct {
	ID    string `json:"id"`
	Store string `json:"store"`
	User  string `json:"user"`
	State string `json:"state"`
	// Files has the names of the uploads, then the paths on the server, then the name of a view.
	Files   []string  `json:"files"`
	DryRun  bool      `json:"dryRun,omitempty"`
	Created time.Time `json:"created"`
	// Started is when the job left the queue.
	Started  time.Time           `json:"started,omitzero"`
	Finished time.Time           `json:"finished,omitzero"`
	Progress relrdf.LoadProgress `json:"progress"`
	// Summary is set if the job succeeded, and Error if it failed or was cancelled
	// by a shutdown.
	Summary *relrdf.LoadSummary `json:"summary,omitempty"`
	Error   *Failure            `json:"error,omitempty"`
	// Rejects holds the first 64 KiB of the statements that SkipErrors left out.
	Rejects string `json:"rejects,omitempty"`
}

// Done reports whether the job has ended, in any way.
func (j Job) Done() bool { return j.State != Queued && j.State != Running }

// Failure says why a job loaded nothing. For a fault in a document, it also says where that is.
type Failure struct {
	Message string `json:"message"`
	File    string `json:"file,omitempty"`
	Line    int    `json:"line,omitempty"`
	Column  int    `json:"column,omitempty"`
	// Text is the first 500 characters of the line, if the file was uploaded.
	Text string `json:"text,omitempty"`
}

// Request says how to load. Its fields are as in relrdf.LoadOptions and relrdf.Input.
type Request struct {
	User, Graph, Base           string
	Replace, SkipErrors, DryRun bool
	ReplaceGraphs, AllowEmpty   bool
	AllowIncomplete             bool
	// Paths names files or folders on the server. The caller must have checked
	// that the user may read them.
	Paths []string
	// View, if set, is a view to copy. The caller must have checked that the user may read all of it.
	View *relrdf.Store
	// Format is that of the paths, and of the uploads that were given none.
	Format   rdf.Format
	Contexts map[string][]byte
}
