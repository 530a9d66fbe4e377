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

type sqlserverPath struct{ tx *dialect.Tx }

func (l sqlserverPath) insert(ctx context.Context, table dialect.Table, rows []Row, fresh bool) error {
	if len(rows) >= sqlserverMinCopyRows {
		return l.tx.Raw(ctx, func(conn any) error {
			return l.bulkCopy(ctx, conn, table, rows, fresh)
		})
	}
	m := match{Dialect: l.tx.Dialect(), table: table, rows: rows, offsets: allOffsets(table)}
	return eachValues(m, "INSERT INTO "+tableAndColumns(m, table)+" ", "", execIn(ctx, l.tx))
}

// bulkCopy locks a fresh table whole, which lets the server log less.
func (l sqlserverPath) bulkCopy(ctx context.Context, conn any, table dialect.Table, rows []Row, fresh bool) error {
	names := make([]string, len(table.Columns))
	for i, column := range table.Columns {
		names[i] = column.Name
	}
	options := mssql.BulkOptions{KeepNulls: true, Tablock: fresh}
	copyIn := mssql.CopyIn(l.tx.Dialect().Quote(table.Name), options, names...)
	statement, err := conn.(driver.ConnPrepareContext).PrepareContext(ctx, copyIn)
	if err != nil {
		return err
	}
	defer func() { _ = statement.Close() }()
	send := statement.Exec //nolint:staticcheck // this statement has no ExecContext, and keeps the context above
	values := make([]driver.Value, len(names))
	for _, row := range rows {
		for i, cell := range row {
			values[i] = cell.value(table.Columns[i].Type)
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

// eachValues runs a statement for each piece of the rows, with their compared cells as a VALUES list in its middle.
func eachValues(m match, head, tail string, run runner) error {
	for piece := range slices.Chunk(m.rows, min(sqlserverMaxValuesRows, sqlserverMaxParameters/len(m.offsets))) {
		var args []any
		tuples, cells := make([]string, len(piece)), make([]string, len(m.offsets))
		for n, row := range piece {
			for i, offset := range m.offsets {
				columnType, parameter := m.table.Columns[offset].Type, "NULL"
				if value := row[offset].value(columnType); value != nil {
					if instant, isTime := value.(time.Time); isTime {
						// The driver would send a zone. A date ignores the time of day.
						value = instant.Format("2006-01-02T15:04:05.000000")
					}
					args = append(args, value)
					parameter = m.Placeholder(len(args))
				}
				cells[i] = "CAST(" + parameter + " AS " + m.TypeName(columnType) + ")"
			}
			tuples[n] = "(" + strings.Join(cells, ", ") + ")"
		}
		if err := run(head+"VALUES "+strings.Join(tuples, ", ")+tail, args); err != nil {
			return err
		}
	}
	return nil
}

// eachJoin runs a statement for each piece of the rows, which is head and a FROM clause in which t has the
// stored rows that agree with one of them.
func eachJoin(m match, head string, run runner) error {
	var names, paths, conditions []string
	for i, part := range m.parts {
		name, columnType := "column"+strconv.Itoa(i+1), m.table.Columns[m.offsets[i]].Type
		names, paths = append(names, name), append(paths, fmt.Sprintf("%s bigint '$[%d]'", name, i))
		condition := "t.%s = v.%s"
		if columnType == dialect.Text {
			// The lengths tell 'a' from 'a '.
			condition += " COLLATE " + sqlserver.Collation + " AND DATALENGTH(t.%[1]s) = DATALENGTH(v.%[2]s)"
		}
		conditions = append(conditions, fmt.Sprintf(condition, m.Quote(part.Column), name))
	}
	head, on := head+" FROM "+m.stored()+" JOIN ", " ON "+strings.Join(conditions, " AND ")
	if m = m.distinct(); !m.onlyIntegers() {
		return eachValues(m, head+"(", ") v("+strings.Join(names, ", ")+")"+on, run)
	}
	// As JSON, any number of ids are one parameter of one prepared statement.
	statement := head + "OPENJSON(@p1) WITH (" + strings.Join(paths, ", ") + ") v" + on
	for piece := range slices.Chunk(m.rows, sqlserverMaxJSONRows) {
		if err := run(statement, []any{integersAsJSON(piece, m.offsets)}); err != nil {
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

func (sqlserverPath) fetch(_ context.Context, m match, run runner) error {
	return eachJoin(m, m.selection(), run)
}

func (sqlserverPath) delete(_ context.Context, m match, run runner) error {
	return eachJoin(m, "DELETE t", run)
}
