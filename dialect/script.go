package dialect

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// Script writes one transaction as plain SQL for a database's own shell. Where DDL
// commits, tables must be defined before StartData, and stay if the rest fails.
type Script struct {
	*bufio.Writer
	dialect Dialect
}

// NewScript starts a script with the settings that its text relies on.
func NewScript(w io.Writer, d Dialect) *Script {
	s := &Script{bufio.NewWriterSize(w, 64<<10), d}
	switch d := d.(type) {
	case sqlite:
		_, _ = s.WriteString(".bail on\n") // or the shell would go on after an error, and commit the rest
		s.Add("PRAGMA page_size = 8192", "PRAGMA foreign_keys = ON", "BEGIN IMMEDIATE")
	case postgres:
		s.Add("SET client_encoding = 'UTF8'", "SET standard_conforming_strings = on", "BEGIN")
	case mysql:
		s.Add(d.settings()...)
	case sqlserver:
		s.Add(sqlserverScriptStart...)
	}
	return s
}

// Dialect returns the script's dialect.
func (s *Script) Dialect() Dialect { return s.dialect }

// Add writes statements. End reports any failure to write.
func (s *Script) Add(statements ...string) {
	for _, statement := range statements {
		_, _ = s.WriteString(statement + ";\n")
		if _, batches := s.dialect.(sqlserver); batches {
			_, _ = s.WriteString(sqlserverNextBatch)
		}
	}
}

// Guard keeps the script from committing if a query has a row, or one of the
// names is taken. Some shells go on after an error, and would add our rows to
// tables that are not ours.
func (s *Script) Guard(query string, names []string) {
	texts := make([]string, len(names))
	for i, name := range names {
		texts[i] = "lower(" + s.Text(name) + ")"
	}
	list := "(" + strings.Join(texts, ", ") + ")"
	switch s.dialect.(type) {
	case sqlite:
		// A deferred constraint is the one way to make the COMMIT fail.
		s.Add("CREATE TEMP TABLE relrdf_guard (id INTEGER PRIMARY KEY, clash INTEGER REFERENCES relrdf_guard DEFERRABLE INITIALLY DEFERRED)",
			"INSERT INTO relrdf_guard SELECT 1, 2 WHERE EXISTS ("+query+") OR EXISTS (SELECT 1 FROM sqlite_master WHERE lower(name) IN "+list+")")
	case mysql:
		s.Add("SET @relrdf_end = IF(EXISTS (" + query + ") OR EXISTS (SELECT 1 FROM information_schema.tables " +
			"WHERE table_schema = DATABASE() AND lower(table_name) IN " + list + "), 'ROLLBACK', 'COMMIT')")
	case sqlserver:
		s.Add("IF EXISTS (" + query + ") THROW 50000, 'the store already exists', 1")
	}
}

// AddView defines a new view.
func (s *Script) AddView(name, query string) {
	if _, alone := s.dialect.(sqlserver); alone {
		// CREATE VIEW must start its batch.
		s.Add("DECLARE @view nvarchar(max) = " + s.Text("CREATE VIEW "+s.dialect.Quote(name)+" AS\n"+query) + "; EXEC (@view)")
		return
	}
	// Shells drop a carriage return at the end of a line. Ours are all in quotes.
	s.Add("CREATE VIEW " + s.dialect.Quote(name) + " AS\n" + strings.ReplaceAll(query, "\r", "' || "+s.Text("\r")+" || '"))
}

// Now spells the current time, for a column that keeps a moment.
func (s *Script) Now() string {
	if _, transact := s.dialect.(sqlserver); transact {
		return "SYSDATETIMEOFFSET()"
	}
	return "CURRENT_TIMESTAMP"
}

// CreateTableIfMissing returns a statement that creates a table unless it exists. The
// definition starts with the table's name, which has no spaces.
func CreateTableIfMissing(d Dialect, definition string) string {
	if _, transact := d.(sqlserver); transact {
		return "IF OBJECT_ID('" + strings.Fields(definition)[0] + "') IS NULL CREATE TABLE " + definition
	}
	return "CREATE TABLE IF NOT EXISTS " + definition
}

// StartData comes between the tables and their rows.
func (s *Script) StartData() {
	if s.dialect.DDLCommits() {
		s.Add("START TRANSACTION")
	}
}

// End commits, which needs an earlier Guard, and then runs further statements.
func (s *Script) End(afterwards ...string) error {
	switch s.dialect.(type) {
	case sqlite:
		s.Add("COMMIT", "DROP TABLE relrdf_guard")
	case mysql:
		s.Add("PREPARE relrdf_end FROM @relrdf_end", "EXECUTE relrdf_end", "DEALLOCATE PREPARE relrdf_end")
	case sqlserver:
		_, _ = s.WriteString("COMMIT;\nGO\n")
	default:
		s.Add("COMMIT")
	}
	s.Add(afterwards...)
	return s.Flush()
}

// Text spells any text. What a shell might take for its own is in hexadecimal.
func (s *Script) Text(text string) string {
	if _, transact := s.dialect.(sqlserver); transact {
		return sqlserverScriptText(text)
	}
	if !strings.ContainsFunc(text, func(r rune) bool { return r == '\\' || unicode.IsControl(r) }) {
		return quoteText(text)
	}
	switch d := s.dialect.(type) {
	case postgres:
		return fmt.Sprintf("convert_from(decode('%x', 'hex'), 'UTF8')", text)
	case mysql:
		return fmt.Sprintf("_utf8mb4 X'%x' COLLATE %s", text, d.collation())
	default:
		return fmt.Sprintf("CAST(X'%x' AS TEXT)", text)
	}
}

// Number spells a value that is no Text or Decimal, from an integer: a Double's
// bits, or a time in microseconds since 1970.
func (s *Script) Number(t Type, value int64) string {
	_, integersOnly := s.dialect.(sqlite)
	switch {
	case t == Double && integersOnly:
		return exactDouble(math.Float64frombits(uint64(value)))
	case t == Double:
		return strconv.FormatFloat(math.Float64frombits(uint64(value)), 'e', -1, 64)
	case integersOnly:
	case t == Boolean && s.dialect.Name() != "sqlserver":
		return strconv.FormatBool(value != 0)
	case t == Timestamp:
		return time.UnixMicro(value).UTC().Format("'2006-01-02 15:04:05.999999'")
	case t == Date:
		return time.UnixMicro(value).UTC().Format("'2006-01-02'")
	}
	return strconv.FormatInt(value, 10)
}

// exactDouble scales an integer by powers of two, since SQLite may round a decimal
// fraction to the wrong neighbour.
func exactDouble(value float64) string {
	if value == math.Trunc(value) && math.Abs(value) < 1<<53 {
		return strconv.FormatInt(int64(value), 10)
	}
	fraction, exponent := math.Frexp(value)
	mantissa := int64(fraction * (1 << 53))
	zeros := bits.TrailingZeros64(uint64(mantissa))
	text, operator := fmt.Sprintf("CAST(%d AS REAL)", mantissa>>zeros), " * "
	if exponent += zeros - 53; exponent < 0 {
		exponent, operator = -exponent, " / "
	}
	for ; exponent > 0; exponent -= 62 {
		text += operator + strconv.FormatInt(1<<min(exponent, 62), 10)
	}
	return text
}
