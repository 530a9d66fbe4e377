package jobs

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/redact"
	"github.com/relrdf/relrdf/rdf"
)

const (
	maxRejects    = 64 << 10
	maxLineLength = 500
	// maxSkipped bounds the names of an archive's other files in a job's summary.
	maxSkipped = 1000
)

// outcome is how a load ended.
type outcome struct {
	summary relrdf.LoadSummary
	rejects string
	err     error
	// line is the text of the line that err blames.
	line string
	// unsettled is set if the load may have been committed in spite of err.
	unsettled bool
}

func (m *Manager) load(ctx context.Context, t *task) (result outcome) {
	id, request := t.snapshot().ID, t.request
	defer func() {
		// No HTTP handler is above this goroutine to keep the server alive.
		if cause := recover(); cause != nil {
			m.logger.Error("a load panicked", "job", id, "cause", fmt.Sprint(cause), "stack", string(debug.Stack()))
			result = outcome{err: errors.New("internal error; the server's log has the details"), unsettled: true}
		}
	}()
	var rejects rejectsBuffer
	inputs, readers := t.inputs(&rejects)
	total := t.totalBytes()
	t.change(func(job *Job) { job.Progress.TotalBytes = total })
	result.summary, result.err = t.store.Load(ctx, relrdf.LoadOptions{
		Graph: request.Graph, User: request.User, DryRun: request.DryRun, Replace: request.Replace, Reference: id,
		ReplaceGraphs: request.ReplaceGraphs, AllowEmpty: request.AllowEmpty, AllowIncomplete: request.AllowIncomplete,
		Progress: func(progress relrdf.LoadProgress) {
			progress.TotalBytes = total
			t.change(func(job *Job) { job.Progress = progress })
		},
	}, inputs...)
	result.summary.Skipped = result.summary.Skipped[:min(len(result.summary.Skipped), maxSkipped)]
	result.rejects = strings.ToValidUTF8(string(rejects), "?")

	if fault, ok := errors.AsType[*rdf.SyntaxError](result.err); ok {
		result.line = t.faultyLine(readers, fault)
	} else if result.err != nil && !request.DryRun {
		// A commit can take effect although its answer is lost.
		ctx, cancel := context.WithTimeout(m.life, stopWait)
		defer cancel()
		if summary, err := t.store.LoadByReference(ctx, id); err == nil {
			result.summary, result.err = summary, nil
		} else {
			result.unsettled = !errors.Is(err, relrdf.ErrNotFound)
		}
	}
	if request.View != nil && result.err != nil && ctx.Err() == nil && !errors.Is(result.err, relrdf.ErrInvalid) {
		// The cause may name the view's database, which only administrators may know.
		m.logger.Error("copying a view failed", "job", id, "error", redact.Passwords(result.err.Error()))
		result.err = errors.New("the view could not be copied; the server's log has the cause")
	}
	return result
}

// inputs returns the load's inputs, and the readers of those that were uploaded.
func (t *task) inputs(rejects io.Writer) (inputs []relrdf.Input, readers []*io.SectionReader) {
	if t.upload != nil {
		for _, p := range t.upload.parts {
			reader := t.upload.open(p)
			inputs, readers = append(inputs, relrdf.FromReader(p.name, reader, p.format)), append(readers, reader)
		}
	}
	for _, path := range t.request.Paths {
		inputs = append(inputs, relrdf.FromFile(path))
	}
	for i := range inputs {
		input := &inputs[i]
		input.Format, input.Base = cmp.Or(input.Format, t.request.Format), t.request.Base
		input.Contexts = t.request.Contexts
		if t.request.SkipErrors {
			input.Rejects = rejects
		}
	}
	if t.request.View != nil {
		inputs = append(inputs, relrdf.FromView(t.request.View))
	}
	return inputs, readers
}

// totalBytes returns the size of the inputs. It skips a path that cannot be read, which the load will report.
func (t *task) totalBytes() (total int64) {
	if t.upload != nil {
		for _, p := range t.upload.parts {
			total += p.size
		}
	}
	for _, path := range t.request.Paths {
		if info, err := os.Stat(path); err == nil && info.IsDir() {
			folder, _ := input.ListFolder(path)
			total += folder.Size
		} else if err == nil {
			total += info.Size()
		}
	}
	return total
}

// faultyLine returns the text of an error's line. It looks in the last part that was read, since names may repeat.
func (t *task) faultyLine(readers []*io.SectionReader, fault *rdf.SyntaxError) string {
	for i, reader := range slices.Backward(readers) {
		if position, _ := reader.Seek(0, io.SeekCurrent); position > 0 {
			p := t.upload.parts[i]
			file := input.File{Name: p.name, Content: t.upload.open(p), At: t.upload.open(p)}
			return input.Line(file, fault.Name, fault.Line, maxLineLength)
		}
	}
	return ""
}

// ContextPart starts the name of an uploaded part that is a JSON-LD context. Its URL follows.
const ContextPart = "context:"

// SuggestRemedy adds advice to the error of a load that lacks a JSON-LD context, or would delete too much.
func SuggestRemedy(err error) error {
	if errors.Is(err, relrdf.ErrWouldEmpty) {
		return fmt.Errorf("%w; if that is meant, add the parameter allowEmpty", err)
	} else if errors.Is(err, relrdf.ErrIncomplete) {
		return fmt.Errorf("%w; if that is meant, add the parameter allowIncomplete", err)
	}
	if fault, ok := errors.AsType[*rdf.SyntaxError](err); ok && fault.MissingContext != "" {
		part := ContextPart + fault.MissingContext
		return fmt.Errorf("%w; upload a copy with the document, as a part named %q", err, part)
	}
	return err
}

func describe(err error, line string) *Failure {
	failure := &Failure{Message: redact.Passwords(SuggestRemedy(err).Error()), Text: line}
	if fault, ok := errors.AsType[*rdf.SyntaxError](err); ok {
		failure.File, failure.Line, failure.Column = fault.Name, fault.Line, fault.Column
	}
	return failure
}

// rejectsBuffer keeps the start of what it is given.
type rejectsBuffer []byte

func (b *rejectsBuffer) Write(p []byte) (int, error) {
	*b = append(*b, p[:min(len(p), maxRejects-len(*b))]...)
	return len(p), nil
}
