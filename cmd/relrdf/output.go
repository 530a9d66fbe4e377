package main

import (
	"encoding/json"
	"fmt"
	"io"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/spf13/cobra"
)

// row adds a line of aligned cells to the report. A line with a single cell, or none, starts new columns. The report is
// printed when the command succeeds, so a command may add rows before it checks an error.
func (a *app) row(cells ...any) {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		switch cell := cell.(type) {
		case time.Time:
			texts[i] = cell.UTC().Format(time.RFC3339)
		case bool:
			texts[i] = yesOrNo[cell]
		default:
			texts[i] = fmt.Sprint(cell)
		}
	}
	fmt.Fprintln(a.columns, strings.TrimRight(strings.Join(texts, "\t"), "\t"))
}

var yesOrNo = map[bool]string{true: "yes", false: "no"}

// flush prints the rows so far.
func (a *app) flush() error {
	_ = a.columns.Flush() // it writes to memory
	_, err := a.report.WriteTo(a.stdout)
	return err
}

func (a *app) print(text string) error {
	_, err := io.WriteString(a.stdout, text)
	return err
}

func (a *app) printJSON(value any) error {
	encoder := json.NewEncoder(a.stdout)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}

// withJSON gives a command the flag --format, which sets a.format to text or json.
func (a *app) withJSON(command *cobra.Command) *cobra.Command {
	command.Flags().StringVar(&a.format, "format", "text", "the output's `FORMAT`: text or json")
	_ = command.RegisterFlagCompletionFunc("format", completeWords("text", "json")) // the flag exists
	command.PreRunE = func(*cobra.Command, []string) error {
		if a.format != "text" && a.format != "json" {
			return fmt.Errorf("unknown format %q; the formats are text and json", a.format)
		}
		return nil
	}
	return command
}

// messagef tells the user something that is not a result.
func (a *app) messagef(format string, args ...any) { fmt.Fprintf(a.stderr, format+"\n", args...) }

// told returns the error of a change, or if there is none tells the user that the change was made.
func (a *app) told(err error, format string, args ...any) error {
	if err == nil {
		a.messagef(format, args...)
	}
	return err
}

func (a *app) warn(warnings ...string) {
	for _, warning := range warnings {
		a.messagef("relrdf: warning: %s", warning)
	}
}

func plural[N int | int64](count N, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}

// timeOr returns the cell for a time that may be unset.
func timeOr(moment time.Time, unset string) any {
	if moment.IsZero() {
		return unset
	}
	return moment
}

// oneLine quotes a name that would break a line or its columns.
func oneLine(name string) string {
	if strings.ContainsFunc(name, unicode.IsControl) {
		return strconv.Quote(name)
	}
	return name
}

// printable makes one line of text, without what would upset a terminal or a comment in YAML.
func printable(text string) string {
	blank := func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) }
	return strings.Join(strings.FieldsFunc(strings.ToValidUTF8(text, " "), blank), " ")
}
