package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"
	"time"
)

// report gathers text in aligned columns.
type report struct {
	text    bytes.Buffer
	columns *tabwriter.Writer
}

func newReport() *report {
	r := &report{}
	r.columns = tabwriter.NewWriter(&r.text, 0, 0, 2, ' ', 0)
	return r
}

// row adds a line. One with a single cell, or none, starts new columns.
func (r *report) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if moment, ok := cell.(time.Time); ok {
			cell = timestamp(moment)
		}
		texts[i] = fmt.Sprint(cell)
	}
	fmt.Fprintln(r.columns, strings.TrimRight(strings.Join(texts, "\t"), "\t"))
}

func (r *report) writeTo(w io.Writer) error {
	if err := r.columns.Flush(); err != nil {
		return err
	}
	_, err := r.text.WriteTo(w)
	return err
}

func plural(count int64, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

func timestamp(moment time.Time) string { return moment.UTC().Format(time.RFC3339) }

func checkTextOrJSON(format string) error {
	if format != "text" && format != "json" {
		return fmt.Errorf("unknown format %q; the formats are text and json", format)
	}
	return nil
}

func writeJSON(w io.Writer, value any) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
