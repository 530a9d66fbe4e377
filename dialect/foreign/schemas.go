package foreign

import (
	"context"
	"database/sql"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// SchemasWithTables names the other schemas in which the connection can read a table or a view.
func SchemasWithTables(ctx context.Context, tx *dialect.Tx) ([]string, error) {
	names, err := readNames(ctx, tx, backendOf(tx.Dialect()).schemas())
	slices.Sort(names)
	return names, err
}

// DatabaseName returns the first part of a table's name of three. It is empty on a backend
// that has nothing above its schemas.
func DatabaseName(ctx context.Context, tx *dialect.Tx) (string, error) {
	names, err := readNames(ctx, tx, backendOf(tx.Dialect()).database())
	return strings.Join(names, ""), err
}

func readNames(ctx context.Context, tx *dialect.Tx, query string) (names []string, err error) {
	if query == "" {
		return nil, nil
	}
	err = tx.Each(ctx, query, nil, func(rows *sql.Rows) error {
		names = append(names, "")
		return rows.Scan(&names[len(names)-1])
	})
	if err != nil {
		return nil, fmt.Errorf("read the database's catalog: %w", err)
	}
	return names, nil
}
