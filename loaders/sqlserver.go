package loaders

import (
	"context"
	"database/sql/driver"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	mssql "github.com/microsoft/go-mssqldb"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/sqlserver"
)

const (
	// A call takes 2,100 parameters, of which two are the statement and their list.
	sqlserverMaxParameters = 2098
	sqlserverMaxValuesRows = 1000
	// sqlserverMinCopyRows is where bulk copy makes up for its four round trips.
	sqlserverMinCopyRows = 16
	sqlserverMaxJSONRows = 10_000
)

type sqlserverLoader struct{ tx *dialect.Tx }

func (l sqlserverLoader) Insert(ctx context.Context, table dialect.Table, rows []Row, fresh bool) error {
	if len(rows) >= sqlserverMinCopyRows {
		return l.tx.Raw(ctx, func(conn any) error {
			return bulkCopy(ctx, conn.(driver.ConnPrepareContext), l.tx.Dialect(), table, rows, fresh)
		})
	}
	d, offsets := l.tx.Dialect(), make([]int, len(table.Columns))
	for i := range offsets {
		offsets[i] = i
	}
	return eachValues(d, table, offsets, rows, func(values string, args []any) error {
		_, err := l.tx.Exec(ctx, "INSERT INTO "+d.Quote(table.Name)+" ("+columnList(d, table, "")+") "+values, args...)
		return err
	})
}

// bulkCopy locks a fresh table whole, which lets the server log less.
func bulkCopy(ctx context.Context, conn driver.ConnPrepareContext, d dialect.Dialect, table dialect.Table, rows []Row, fresh bool) error {
	names := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		names[i] = column.Name
	}
	statement, err := conn.PrepareContext(ctx, mssql.CopyIn(d.Quote(table.Name), mssql.BulkOptions{KeepNulls: true, Tablock: fresh}, names...))
	if err != nil {
		return err
	}
	defer func() { _ = statement.Close() }()
	send := statement.Exec //nolint:staticcheck // this statement has no ExecContext, and keeps the context above
	values := make([]driver.Value, len(names))
	for _, row := range rows {
		for i, cell := range row {
			values[i] = sqlserverValue(cell, table.Columns[i].Type)
		}
		if _, err = send(values); err != nil {
			break
		}
	}
	// The connection is of no use until the stream has ended.
	result, endErr := send(nil)
	if err != nil {
		return err
	} else if endErr != nil {
		return endErr
	}
	if taken, _ := result.RowsAffected(); taken != int64(len(rows)) {
		return fmt.Errorf("the table %s took %d of %d rows", table.Name, taken, len(rows))
	}
	return nil
}

func sqlserverValue(cell Cell, columnType dialect.Type) any {
	if cell.Null {
		return nil
	}
	switch columnType {
	case dialect.Text, dialect.Decimal:
		return cell.Text
	case dialect.Double:
		return cell.Float()
	case dialect.Boolean:
		return cell.Int != 0
	case dialect.Timestamp, dialect.Date:
		return time.UnixMicro(cell.Int).UTC()
	default:
		return cell.Int
	}
}

// eachValues runs a statement for each VALUES list that the rows' cells at the
// given offsets fill.
func eachValues(d dialect.Dialect, table dialect.Table, offsets []int, rows []Row, run func(values string, args []any) error) error {
	for piece := range slices.Chunk(rows, min(sqlserverMaxValuesRows, sqlserverMaxParameters/len(offsets))) {
		var args []any
		tuples, cells := make([]string, len(piece)), make([]string, len(offsets))
		for n, row := range piece {
			for i, offset := range offsets {
				columnType, parameter := table.Columns[offset].Type, "NULL"
				if value := sqlserverValue(row[offset], columnType); value != nil {
					if instant, isTime := value.(time.Time); isTime {
						// The driver would send a zone. A date ignores the time of day.
						value = instant.Format("2006-01-02T15:04:05.000000")
					}
					args = append(args, value)
					parameter = d.Placeholder(len(args))
				}
				cells[i] = "CAST(" + parameter + " AS " + d.TypeName(columnType) + ")"
			}
			tuples[n] = "(" + strings.Join(cells, ", ") + ")"
		}
		if err := run("VALUES "+strings.Join(tuples, ", "), args); err != nil {
			return err
		}
	}
	return nil
}

// eachJoin runs a statement for each piece of the rows, with a FROM clause in
// which t has the stored rows that agree with one of them.
func eachJoin(d dialect.Dialect, table dialect.Table, c comparison, rows []Row, run func(from string, args []any) error) error {
	var names, paths, conditions []string
	onlyIntegers := true
	for i, part := range c.parts {
		name, columnType := "column"+strconv.Itoa(i+1), table.Columns[c.offsets[i]].Type
		names, paths = append(names, name), append(paths, fmt.Sprintf("%s bigint '$[%d]'", name, i))
		condition := "t.%s = v.%s"
		if columnType == dialect.Text {
			// The lengths tell 'a' from 'a '.
			condition += " COLLATE " + sqlserver.Collation + " AND DATALENGTH(t.%[1]s) = DATALENGTH(v.%[2]s)"
		}
		conditions = append(conditions, fmt.Sprintf(condition, d.Quote(part.Column), name))
		onlyIntegers = onlyIntegers && columnType == dialect.Integer
	}
	join := func(relation string, args []any) error {
		return run(" FROM "+d.Quote(table.Name)+" t JOIN "+relation+" ON "+strings.Join(conditions, " AND "), args)
	}
	if rows = c.distinct(rows); !onlyIntegers {
		return eachValues(d, table, c.offsets, rows, func(values string, args []any) error {
			return join("("+values+") v("+strings.Join(names, ", ")+")", args)
		})
	}
	// As JSON, any number of ids are one parameter of one prepared statement.
	for piece := range slices.Chunk(rows, sqlserverMaxJSONRows) {
		if err := join("OPENJSON(@p1) WITH ("+strings.Join(paths, ", ")+") v", []any{integersAsJSON(piece, c.offsets)}); err != nil {
			return err
		}
	}
	return nil
}

func integersAsJSON(rows []Row, offsets []int) mssql.NVarCharMax {
	text := []byte{'['}
	for _, row := range rows {
		text = append(text, '[')
		for _, offset := range offsets {
			text = append(strconv.AppendInt(text, row[offset].Int, 10), ',')
		}
		text = append(text[:len(text)-1], "],"...)
	}
	return mssql.NVarCharMax(append(text[:len(text)-1], ']'))
}

func (l sqlserverLoader) Fetch(ctx context.Context, table dialect.Table, key []dialect.IndexPart, rows []Row, visit func(Row)) error {
	d := l.tx.Dialect()
	return eachJoin(d, table, compare(table, key, nil), rows, func(from string, args []any) error {
		return Each(ctx, l.tx, "SELECT "+columnList(d, table, "t.")+from, args, len(table.Columns), neverFails(visit))
	})
}

func (l sqlserverLoader) Delete(ctx context.Context, table dialect.Table, key []dialect.IndexPart, further []string, rows []Row) error {
	return eachJoin(l.tx.Dialect(), table, compare(table, key, further), rows, func(from string, args []any) error {
		_, err := l.tx.Exec(ctx, "DELETE t"+from, args...)
		return err
	})
}
