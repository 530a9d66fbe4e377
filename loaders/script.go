package loaders

import (
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// One INSERT of a script stays well below the servers' default packet sizes.
const (
	scriptRows  = 400
	scriptBytes = 256 << 10
)

// Inserts writes the rows of one table to a script.
type Inserts struct {
	Script      *dialect.Script
	Table       dialect.Table
	rows, bytes int
}

// Add writes a row.
func (s *Inserts) Add(row Row) error {
	values := make([]string, len(row))
	for i, cell := range row {
		switch columnType := s.Table.Columns[i].Type; {
		case cell.Null:
			values[i] = "NULL"
		case columnType == dialect.Text:
			values[i] = s.Script.Text(cell.Text)
		case columnType == dialect.Decimal:
			values[i] = cell.Text
		default:
			values[i] = s.Script.Number(columnType, cell.Int)
		}
	}
	tuple, lead := "("+strings.Join(values, ", ")+")", ",\n"
	if s.rows == scriptRows || s.bytes+len(tuple) > scriptBytes {
		s.End()
	}
	if s.rows == 0 {
		lead = "INSERT INTO " + tableAndColumns(s.Script.Dialect(), s.Table) + " VALUES\n"
	}
	s.rows, s.bytes = s.rows+1, s.bytes+len(tuple)
	_, err := s.Script.WriteString(lead + tuple)
	return err
}

// End ends the statement under way.
func (s *Inserts) End() {
	if s.rows > 0 {
		s.Script.Add("")
	}
	s.rows, s.bytes = 0, 0
}
