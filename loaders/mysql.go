package loaders

import (
	"context"
	"crypto/rand"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/go-sql-driver/mysql"

	"github.com/relrdf/relrdf/dialect"
	mysqlbackend "github.com/relrdf/relrdf/dialect/mysql"
	"github.com/relrdf/relrdf/internal/fault"
)

const (
	// mysqlMinLoadRows is the number of rows from which LOAD DATA repays its round trips.
	mysqlMinLoadRows = 64
	// mysqlMaxKeys stays below eq_range_index_dive_limit. So the planner looks
	// into the index, and does not trust statistics, which lag behind a load.
	mysqlMaxKeys       = 190
	mysqlMaxParameters = 60000
	// mysqlSmallStatement is taken to fit any server's packets, and
	// mysqlFullStatement is the size beyond which a longer one gains nothing.
	mysqlSmallStatement = 64 << 10
	mysqlFullStatement  = 1 << 20
	// mysqlCellBytes bounds what a cell adds to a statement, its text aside.
	mysqlCellBytes = 48
)

type mysqlPath struct {
	tx *dialect.Tx
	// packet is 0 until the server has been asked for both settings.
	packet      int
	localInfile bool
	// indexes holds what the server has said of each table's indexes.
	indexes map[string][]mysqlIndex
}

func (l *mysqlPath) askServer(ctx context.Context) error {
	if l.packet > 0 {
		return nil
	}
	return dialect.ReadRow(ctx, l.tx, "SELECT @@max_allowed_packet, @@local_infile", &l.packet, &l.localInfile)
}

// measure returns the size of some cells in a statement, and refuses a size that
// the server could neither take nor give back.
func (l *mysqlPath) measure(ctx context.Context, row Row, offsets []int) (int, error) {
	size := 0
	for _, i := range offsets {
		size += mysqlCellBytes + len(row[i].Text)
	}
	if size <= mysqlSmallStatement {
		return size, nil
	}
	if err := l.askServer(ctx); err != nil {
		return 0, err
	}
	if limit := l.packet - mysqlSmallStatement; size > limit {
		return 0, fault.Invalidf("a term, or the terms of one row together, take %d bytes, "+
			"and the server's max_allowed_packet of %d sets a limit of %d; raise that setting", size, l.packet, limit)
	}
	return size, nil
}

// eachPiece cuts rows into pieces that fit a statement.
func (l *mysqlPath) eachPiece(
	ctx context.Context, rows []Row, offsets []int, maxRows int, run func([]Row) error,
) error {
	first, total := 0, 0
	for i, row := range rows {
		size, err := l.measure(ctx, row, offsets)
		if err == nil && total+size > mysqlSmallStatement {
			err = l.askServer(ctx)
		}
		if err != nil {
			return err
		}
		room := max(mysqlSmallStatement, min(mysqlFullStatement, l.packet/2))
		if i > first && (i-first == maxRows || total+size > room) {
			if err := run(rows[first:i]); err != nil {
				return err
			}
			first, total = i, 0
		}
		total += size
	}
	if first == len(rows) {
		return nil
	}
	return run(rows[first:])
}

// mysqlStatement binds text, and spells other values: a decimal that was bound
// as text would be compared as a double.
type mysqlStatement struct {
	text []byte
	args []any
}

func (s *mysqlStatement) write(text string) { s.text = append(s.text, text...) }

func (s *mysqlStatement) value(cell Cell, columnType dialect.Type) {
	switch {
	case cell.Null:
		s.write("NULL")
	case columnType == dialect.Text && cell.Text == "":
		s.write("''")
	case columnType == dialect.Text:
		s.text, s.args = append(s.text, '?'), append(s.args, cell.Text)
	case columnType == dialect.Timestamp || columnType == dialect.Date:
		s.text = append(appendMySQLValue(append(s.text, '\''), cell, columnType), '\'')
	default:
		s.text = appendMySQLValue(s.text, cell, columnType)
	}
}

func appendMySQLValue(buffer []byte, cell Cell, columnType dialect.Type) []byte {
	switch columnType {
	case dialect.Decimal:
		return append(buffer, cell.Text...)
	case dialect.Double:
		return strconv.AppendFloat(buffer, cell.Float(), 'e', -1, 64)
	case dialect.Timestamp:
		return time.UnixMicro(cell.Int).UTC().AppendFormat(buffer, "2006-01-02 15:04:05.999999")
	case dialect.Date:
		return time.UnixMicro(cell.Int).UTC().AppendFormat(buffer, time.DateOnly)
	default:
		return strconv.AppendInt(buffer, cell.Int, 10)
	}
}

func (l *mysqlPath) insert(ctx context.Context, table dialect.Table, rows []Row, _ bool) error {
	if len(rows) >= mysqlMinLoadRows {
		if err := l.askServer(ctx); err != nil {
			return err
		}
		if l.localInfile {
			return l.loadData(ctx, table, rows, allOffsets(table))
		}
	}
	return l.write(ctx, "INSERT INTO ", table, rows)
}

func (l *mysqlPath) replace(ctx context.Context, table dialect.Table, rows []Row) (bool, error) {
	return true, l.write(ctx, "REPLACE INTO ", table, rows)
}

func (l *mysqlPath) write(ctx context.Context, verb string, table dialect.Table, rows []Row) error {
	head := verb + tableAndColumns(l.tx.Dialect(), table) + " VALUES "
	offsets, few := allOffsets(table), len(rows) <= fewRows
	return l.eachPiece(ctx, rows, offsets, mysqlMaxParameters/len(offsets), func(rows []Row) error {
		s := mysqlStatement{text: []byte(head)}
		for _, row := range rows {
			s.write("(")
			for i, cell := range row {
				s.value(cell, table.Columns[i].Type)
				s.write(",")
			}
			s.text = append(s.text[:len(s.text)-1], "),"...)
		}
		if err := l.tx.Send(ctx, string(s.text[:len(s.text)-1]), s.args...); err != nil || few {
			return err
		}
		return l.tx.Flush(ctx)
	})
}

// loadData streams rows from memory. The driver opens no file that a server asks
// for, and no other server can guess the name of the reader.
func (l *mysqlPath) loadData(ctx context.Context, table dialect.Table, rows []Row, offsets []int) error {
	for _, row := range rows {
		if _, err := l.measure(ctx, row, offsets); err != nil {
			return err
		}
	}
	d, name := l.tx.Dialect(), rand.Text()
	mysql.RegisterReaderHandler(name, func() io.Reader {
		return &copyText{columns: table.Columns, rows: rows, appendValue: appendMySQLValue}
	})
	defer mysql.DeregisterReaderHandler(name)
	result, err := l.tx.Exec(ctx, "LOAD DATA LOCAL INFILE 'Reader::"+name+"' INTO TABLE "+d.Quote(table.Name)+
		" CHARACTER SET utf8mb4 FIELDS TERMINATED BY X'09' ESCAPED BY X'5C' LINES TERMINATED BY X'0A'"+
		" ("+columnList(d, table, "")+")")
	if err != nil {
		return err
	}
	// What would stop an INSERT is only a warning here.
	err = Each(ctx, l.tx, "SHOW WARNINGS", nil, 3, func(warning Row) error {
		return fmt.Errorf("the table %s did not take its rows as they are: %s", table.Name, warning[2].Text)
	})
	if taken, _ := result.RowsAffected(); err == nil && taken != int64(len(rows)) {
		err = fmt.Errorf("the table %s took %d of %d rows", table.Name, taken, len(rows))
	}
	return l.tx.Raw(ctx, func(any) error { return err }) // an error bars the commit
}

// eachCondition runs a statement for each piece of the rows, with a condition
// that picks the stored rows that agree with one of them.
func (l *mysqlPath) eachCondition(ctx context.Context, m match, head string, run runner) error {
	from, err := l.searched(ctx, m)
	if err != nil {
		return err
	}
	names := make([]string, len(m.parts))
	for i, part := range m.parts {
		names[i] = m.Quote(part.Column)
	}
	return l.eachPiece(ctx, m.rows, m.offsets, mysqlMaxKeys, func(rows []Row) error {
		// A list is quicker to plan. But it has rules of its own for converting
		// values, and a DELETE finds no index for a list of one.
		listed := m.onlyIntegers() && len(rows) > 1
		start, betweenCells, betweenRows, end := "(", " AND ", ") OR (", ")"
		if listed {
			start, betweenCells, betweenRows, end = "("+strings.Join(names, ",")+") IN ((", ",", "),(", "))"
		}
		s := mysqlStatement{text: []byte(head + " FROM " + from + " WHERE " + start)}
		for n, row := range rows {
			for i, offset := range m.offsets {
				if i > 0 {
					s.write(betweenCells)
				} else if n > 0 {
					s.write(betweenRows)
				}
				if !listed {
					s.write(names[i] + "=")
				}
				s.value(row[offset], m.table.Columns[offset].Type)
			}
		}
		return run(string(s.text)+end, s.args)
	})
}

func (l *mysqlPath) fetch(ctx context.Context, m match, run runner) error {
	doubles := slices.ContainsFunc(m.table.Columns, func(c dialect.Column) bool { return c.Type == dialect.Double })
	head := "SELECT " + columnList(m, m.table, "")
	return l.eachCondition(ctx, m.distinct(), head, func(query string, args []any) error {
		if len(args) == 0 && !doubles {
			query = mysqlbackend.Unprepared + query
		}
		return run(query, args)
	})
}

// delete names the table twice, since only the syntax for several tables takes a hint.
func (l *mysqlPath) delete(ctx context.Context, m match, run runner) error {
	return l.eachCondition(ctx, m, "DELETE "+m.Quote(m.table.Name), run)
}
