package dialect

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Queries holds the queries with which a backend reads its own catalog about our tables.
type Queries struct {
	// Names lists the names that a new table, index or view must avoid. It is limited to those that, in lower case,
	// start with its parameter.
	Names string
	// Columns lists the columns of the table that its parameter names.
	Columns string
	// Indexes lists the indexes of the table that its parameter names. Each row has an index's name and one of its
	// columns, in order. An expression counts as the column "". It is empty if tables get no indexes.
	Indexes string
	// TotalBytes, unless it is empty, gives the space that all tables take.
	TotalBytes string
}

// Names returns, in lower case, the names of the tables, indexes and views that start with prefix. The prefix must be
// lower-case ASCII.
func (tx *Tx) Names(ctx context.Context, prefix string) (map[string]bool, error) {
	list, err := ReadList(ctx, tx, tx.dialect.Queries().Names, prefix)
	names := make(map[string]bool, len(list))
	for _, name := range list {
		names[strings.ToLower(name)] = true
	}
	return names, err
}

// Columns returns the names of a table's columns.
func (tx *Tx) Columns(ctx context.Context, table string) ([]string, error) {
	return ReadList(ctx, tx, tx.dialect.Queries().Columns, table)
}

// MissingIndexes names those of the indexes that a table lacks. It goes by their
// columns, so an index may have been rebuilt under another name.
func (tx *Tx) MissingIndexes(ctx context.Context, table string, indexes []Index) ([]string, error) {
	if len(indexes) == 0 {
		return nil, nil
	}
	var present [][]string
	previous := ""
	err := tx.Each(ctx, tx.dialect.Queries().Indexes, []any{table}, func(rows *sql.Rows) error {
		var name, column string
		err := rows.Scan(&name, &column)
		if name != previous || present == nil {
			present, previous = append(present, nil), name
		}
		present[len(present)-1] = append(present[len(present)-1], column)
		return err
	})
	var missing []string
	for _, index := range indexes {
		i := slices.IndexFunc(present, func(columns []string) bool {
			return slices.EqualFunc(columns, index.Parts, func(column string, part IndexPart) bool {
				return column == "" && part.Prefix > 0 || strings.EqualFold(column, part.Column)
			})
		})
		if i < 0 {
			missing = append(missing, index.Name)
		} else {
			present = slices.Delete(present, i, i+1)
		}
	}
	return missing, err
}

// FilledTable is a table with all its Indexes, and the number of its rows.
type FilledTable struct {
	Table
	Rows int64
}

// Sizes returns, by name, the bytes that tables take together with their indexes. It reads no table whole, so some
// backends estimate the sizes, and others give what they saw when they last analysed the table.
func (tx *Tx) Sizes(ctx context.Context, tables []FilledTable) (sizes map[string]int64, estimated bool, err error) {
	return tx.dialect.Sizes(ctx, tx, tables)
}

// AskSizes implements Driver.Sizes with a query for the name and the bytes of each table. The word NAMES in the query
// stands for the list of tables.
func AskSizes(ctx context.Context, tx *Tx, tables []FilledTable, query string) (map[string]int64, bool, error) {
	const namesPerQuery = 1000
	sizes := map[string]int64{}
	for batch := range slices.Chunk(tables, namesPerQuery) {
		marks, names := make([]string, len(batch)), make([]any, len(batch))
		for i, table := range batch {
			marks[i], names[i] = tx.dialect.Placeholder(i+1), table.Name
		}
		found, err := ReadMap[int64](ctx, tx, strings.Replace(query, "NAMES", strings.Join(marks, ", "), 1), names...)
		if err != nil {
			return nil, false, err
		}
		maps.Copy(sizes, found)
	}
	return sizes, false, nil
}

// TotalBytes returns the space that all tables of the database take. Not every backend can tell.
func (db *DB) TotalBytes(ctx context.Context) (int64, error) {
	query := db.dialect.Queries().TotalBytes
	if query == "" {
		return 0, fmt.Errorf("measure a database of %s: %w", db.dialect.Name(), errors.ErrUnsupported)
	}
	return db.QueryInteger(ctx, query)
}
