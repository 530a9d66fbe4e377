package sqlserver

import (
	"bytes"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"

	mssql "github.com/microsoft/go-mssqldb"
)

// These types differ from the driver's in two things. They give decimals without the zeros that pad them to their
// column's scale, as the other backends do, and they give up a connection whose statement could not be stopped.
type (
	dialer     struct{ *mssql.Connector }
	connection struct{ *mssql.Conn }
	prepared   struct{ *mssql.Stmt }
	result     struct{ *mssql.Rows }
)

func (c dialer) Connect(ctx context.Context) (driver.Conn, error) {
	conn, err := c.Connector.Connect(ctx)
	if err != nil {
		return nil, err
	}
	return connection{conn.(*mssql.Conn)}, nil
}

func (c connection) PrepareContext(ctx context.Context, query string) (driver.Stmt, error) {
	statement, err := c.Conn.PrepareContext(ctx, query)
	if plain, ok := statement.(*mssql.Stmt); ok && err == nil {
		return prepared{plain}, nil
	}
	return statement, err
}

func (s prepared) QueryContext(ctx context.Context, args []driver.NamedValue) (driver.Rows, error) {
	rows, err := s.Stmt.QueryContext(ctx, args)
	if err != nil {
		return nil, err
	}
	return result{rows.(*mssql.Rows)}, nil
}

func (r result) Next(row []driver.Value) error {
	if err := r.Rows.Next(row); err != nil {
		return err
	}
	for i, value := range row {
		text, _ := value.([]byte)
		if bytes.ContainsRune(text, '.') && r.ColumnTypeDatabaseTypeName(i) == "DECIMAL" {
			row[i] = bytes.TrimSuffix(bytes.TrimRight(text, "0"), []byte("."))
		}
	}
	return nil
}

// Close has the connection dropped if the server does not confirm in time that the statement has stopped. The driver
// would keep it, and the next request on it, even a rollback, would wait for all the remaining rows.
func (r result) Close() error {
	err := r.Rows.Close()
	if _, broken := errors.AsType[mssql.StreamError](err); broken {
		return fmt.Errorf("%w: %w", driver.ErrBadConn, err)
	}
	return err
}
