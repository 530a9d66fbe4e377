package main

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/redact"
)

func writeAdvice(w io.Writer, format string, advice *relrdf.Advice) error {
	if format == "json" {
		return writeJSON(w, struct {
			Schema string `json:"schema"`
			*relrdf.Advice
		}{advice.Schema.String(), advice})
	}
	if _, err := io.WriteString(w, advice.Schema.String()); err != nil || advice.Trial == nil {
		return err
	}
	return trialReport(advice.Trial).writeTo(w)
}

// trialReport is a comment, so that the output stays a schema file.
func trialReport(t *relrdf.Trial) *report {
	r := newReport()
	r.row()
	r.row("# Trial on "+t.Dialect, "BEFORE", "AFTER", "GAIN", "ROWS", "ANSWERS")
	r.row("# schema", t.Before.Schema, t.After.Schema, "-", "-", "-")
	r.row("# tables", t.Before.Tables, t.After.Tables, "-", "-", "-")
	r.row("# load", seconds(t.Before.Load), seconds(t.After.Load), gain(t.Before.Load, t.After.Load), "-", "-")
	r.row("# size", mebibytes(t.Before.Bytes), mebibytes(t.After.Bytes), gain(t.Before.Bytes, t.After.Bytes), "-", "-")
	var notes []string
	for _, q := range t.Queries {
		times := [2]string{"failed", "failed"}
		for i, run := range [...]relrdf.TrialRun{q.Before, q.After} {
			if note := fmt.Sprintf("# %s: %s", printable(q.Name), printable(redact.Passwords(run.Error))); run.Error == "" {
				times[i] = milliseconds(run.Time)
			} else if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
		}
		r.row("# "+printable(q.Name), times[0], times[1], gain(q.Before.Time, q.After.Time), q.After.Rows, q.Answers)
	}
	if t.Speedup > 0 {
		r.row(fmt.Sprintf("# The queries' mean gain, weighted by their runs, is %.2fx.", t.Speedup))
	}
	for _, note := range notes {
		r.row(note)
	}
	return r
}

// printable makes one line of text, without what would upset a terminal or a comment in YAML.
func printable(text string) string {
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, " "), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }), " ")
}

func seconds(d time.Duration) string { return fmt.Sprintf("%.2f s", d.Seconds()) }

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.3f ms", 1000*d.Seconds()) }

func mebibytes(bytes int64) string { return fmt.Sprintf("%.1f MiB", float64(bytes)/(1<<20)) }

func gain[N ~int64](before, after N) string {
	if before == 0 || after == 0 {
		return "-"
	}
	return fmt.Sprintf("%.2fx", float64(before)/float64(after))
}
