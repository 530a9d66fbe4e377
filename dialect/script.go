package dialect

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Scripter is a dialect for whose own shell a Script can be written.
type Scripter interface {
	Shell() Shell
}

// Shell describes the SQL scripts of a backend. A field that is described as optional defaults to standard SQL.
type Shell struct {
	// Preamble is written first, as it is. The statements of Begin follow it.
	Preamble string
	Begin    []string
	// Separator is written after each statement and its semicolon.
	Separator string
	// Guard returns the statements for [Script.Guard]. The names are a list in parentheses. It is nil if an error
	// keeps the script from committing anyway.
	Guard func(query, names string) []string
	// Commit is written as it is, to end the transaction.
	Commit string
	// Text spells any text.
	Text func(text string) string
	// Number is optional. It spells a value as [Script.Number] does, or returns "" for the standard spelling.
	Number func(t Type, value int64) string
	// Now is optional, and spells the current time.
	Now string
	// CreateView is optional, and returns a statement that runs the given CREATE VIEW.
	CreateView func(statement string) string
	// CreateIfMissing is optional, and does the work of [CreateTableIfMissing].
	CreateIfMissing func(definition string) string
}

// UnsafeInShell reports whether a shell might take a character in a literal for its own.
func UnsafeInShell(r rune) bool { return r == '\\' || unicode.IsControl(r) }

// HexText returns a Shell.Text. It spells text that is unsafe in a shell by a format, in which %x stands for the bytes.
func HexText(format string) func(string) string {
	return func(text string) string {
		if strings.ContainsFunc(text, UnsafeInShell) {
			return fmt.Sprintf(format, text)
		}
		return QuoteText(text)
	}
}

// Script writes one transaction as plain SQL for a database's own shell. Where DDL commits, tables must be defined
// before StartData, and they stay if the rest fails.
type Script struct {
	*bufio.Writer
	dialect Dialect
	shell   Shell
}

// NewScript starts a script with the settings that its text relies on. The dialect must be a Scripter.
func NewScript(w io.Writer, d Dialect) *Script {
	s := &Script{bufio.NewWriterSize(w, 64<<10), d, d.(Scripter).Shell()}
	_, _ = s.WriteString(s.shell.Preamble)
	s.Add(s.shell.Begin...)
	return s
}

// Dialect returns the script's dialect.
func (s *Script) Dialect() Dialect { return s.dialect }

// Add writes statements. End reports any failure to write.
func (s *Script) Add(statements ...string) {
	for _, statement := range statements {
		_, _ = s.WriteString(statement + ";\n" + s.shell.Separator)
	}
}

// Guard keeps the script from committing if a query has a row, or if one of the names is taken. Some shells go on
// after an error, and would add our rows to tables that are not ours.
func (s *Script) Guard(query string, names []string) {
	if s.shell.Guard == nil {
		return
	}
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = "lower(" + s.Text(name) + ")"
	}
	s.Add(s.shell.Guard(query, "("+strings.Join(texts, ", ")+")")...)
}

// AddView defines a new view.
func (s *Script) AddView(name, query string) {
	start := "CREATE VIEW " + s.dialect.Quote(name) + " AS\n"
	if s.shell.CreateView != nil {
		s.Add(s.shell.CreateView(start + query))
		return
	}
	// Shells drop a carriage return at the end of a line. Ours are all in quotes.
	s.Add(start + strings.ReplaceAll(query, "\r", "' || "+s.Text("\r")+" || '"))
}

// Now spells the current time, for a column that holds a timestamp.
func (s *Script) Now() string { return cmp.Or(s.shell.Now, "CURRENT_TIMESTAMP") }

// CreateTableIfMissing returns a statement that creates a table unless it exists. The definition starts with the
// table's name, which has no spaces. The dialect must be a Scripter.
func CreateTableIfMissing(d Dialect, definition string) string {
	if spell := d.(Scripter).Shell().CreateIfMissing; spell != nil {
		return spell(definition)
	}
	return "CREATE TABLE IF NOT EXISTS " + definition
}

// StartData comes between the tables and their rows.
func (s *Script) StartData() {
	if s.dialect.DDLCommits() {
		s.Add("START TRANSACTION")
	}
}

// End commits, and then runs further statements. Guard must have been called.
func (s *Script) End(afterwards ...string) error {
	_, _ = s.WriteString(s.shell.Commit)
	s.Add(afterwards...)
	return s.Flush()
}

// Text spells any text, so that the shell takes no part of it for its own.
func (s *Script) Text(text string) string { return s.shell.Text(text) }

// Number spells a value of any type but Text and Decimal. The value of a Double is its bits, and that of a time is in
// microseconds since 1970.
func (s *Script) Number(t Type, value int64) string {
	if s.shell.Number != nil {
		if own := s.shell.Number(t, value); own != "" {
			return own
		}
	}
	switch t {
	case Double:
		return strconv.FormatFloat(math.Float64frombits(uint64(value)), 'e', -1, 64)
	case Boolean:
		return strconv.FormatBool(value != 0)
	case Timestamp:
		return time.UnixMicro(value).UTC().Format("'2006-01-02 15:04:05.999999'")
	case Date:
		return time.UnixMicro(value).UTC().Format("'2006-01-02'")
	}
	return strconv.FormatInt(value, 10)
}
