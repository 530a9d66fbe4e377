package mysql

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// A connection takes several statements in one message, but only the code in this file sends it such a script.

// scriptBytes is taken to fit any server's packets.
const scriptBytes = 64 << 10

// Unprepared starts a query that has no parameters, and no doubles in its result. It then takes one round trip instead
// of two.
const Unprepared = "/* unprepared */ "

var _ interface {
	dialect.Pipeliner
	dialect.IntegerQuerier
} = Dialect{}

func (Dialect) QueryInteger(ctx context.Context, conn *sql.Conn, query string) (n int64, err error) {
	err = conn.QueryRowContext(ctx, Unprepared+query).Scan(&n)
	return n, err
}

func (Dialect) SendAll(ctx context.Context, conn *sql.Conn, statements []dialect.Statement) error {
	var script []byte
	send := func() (err error) {
		if len(script) > 0 {
			_, err = runScript(ctx, conn, string(script[:len(script)-1]))
			script = script[:0]
		}
		return err
	}
	for _, s := range statements {
		text := spell(s)
		if text == nil || len(script)+len(text) > scriptBytes {
			if err := send(); err != nil {
				return err
			}
		}
		if text != nil {
			script = append(append(script, text...), ';')
		} else if _, err := conn.ExecContext(ctx, s.Text, s.Args...); err != nil {
			return err
		}
	}
	return send()
}

// spell returns a statement with its values in place of its parameters, or nil if it has to be prepared. Text is in
// hexadecimal, which no content and no SQL mode can turn into anything else.
func spell(s dialect.Statement) (text []byte) {
	if strings.Count(s.Text, "?") != len(s.Args) {
		return nil
	}
	rest := s.Text
	for _, arg := range s.Args {
		var before string
		before, rest, _ = strings.Cut(rest, "?")
		text = append(text, before...)
		if number, ok := arg.(int64); ok {
			text = strconv.AppendInt(text, number, 10)
		} else if value, ok := arg.(string); ok && len(text)+2*len(value) < scriptBytes {
			text = append(hex.AppendEncode(append(text, "_utf8mb4 X'"...), []byte(value)), '\'')
		} else {
			return nil
		}
	}
	if text = append(text, rest...); len(text) >= scriptBytes {
		return nil
	}
	return text
}

// runScript runs statements in one round trip. It returns the first row of each query among them as text, or nil for a
// query without rows.
func runScript(ctx context.Context, conn *sql.Conn, script string) (firsts [][]string, err error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	err = conn.Raw(func(raw any) error {
		c := raw.(*connection)
		defer c.killWhenDone(ctx)()
		rows, err := c.driverConn.QueryContext(context.Background(), script, nil)
		if err != nil {
			return err
		}
		for err == nil && len(rows.Columns()) > 0 {
			values, first := make([]driver.Value, len(rows.Columns())), []string(nil)
			if err = rows.Next(values); err == nil {
				first = asText(values)
			}
			if firsts = append(firsts, first); err == nil || errors.Is(err, io.EOF) {
				err = rows.(driver.RowsNextResultSet).NextResultSet()
			}
		}
		if closing := rows.Close(); err == nil || errors.Is(err, io.EOF) {
			return closing
		}
		return err
	})
	if err == nil {
		err = ctx.Err() // Some functions answer a KILL with a value instead of an error.
	}
	return firsts, dialect.Cause(ctx, Dialect{}, err)
}

func asText(values []driver.Value) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		if bytes, ok := value.([]byte); ok {
			texts[i] = string(bytes)
		} else if value != nil {
			texts[i] = fmt.Sprint(value)
		}
	}
	return texts
}
