package loaders

import (
	"io"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// copyText reads rows in the text format of COPY, which LOAD DATA reads too.
type copyText struct {
	columns        []dialect.Column
	rows           []Row
	appendValue    func([]byte, Cell, dialect.Type) []byte
	buffer, unread []byte
}

var copyEscaper = strings.NewReplacer(`\`, `\\`, "\t", `\t`, "\n", `\n`, "\r", `\r`)

func (c *copyText) Read(p []byte) (int, error) {
	if len(c.unread) == 0 {
		if len(c.rows) == 0 {
			return 0, io.EOF
		}
		for c.buffer = c.buffer[:0]; len(c.rows) > 0 && len(c.buffer) < len(p)/2+1; c.rows = c.rows[1:] {
			c.appendRow(c.rows[0])
		}
		c.unread = c.buffer
	}
	n := copy(p, c.unread)
	c.unread = c.unread[n:]
	return n, nil
}

func (c *copyText) appendRow(row Row) {
	for i, cell := range row {
		switch columnType := c.columns[i].Type; {
		case cell.Null:
			c.buffer = append(c.buffer, `\N`...)
		case columnType == dialect.Text:
			c.buffer = append(c.buffer, copyEscaper.Replace(cell.Text)...)
		default:
			c.buffer = c.appendValue(c.buffer, cell, columnType)
		}
		c.buffer = append(c.buffer, '\t')
	}
	c.buffer[len(c.buffer)-1] = '\n'
}
