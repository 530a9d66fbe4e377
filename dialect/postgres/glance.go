package postgres

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/relrdf/relrdf/dialect"
)

// A glance is a pipeline of a whole transaction. Its values travel as text, so that no statement has to be described
// first, which would take a round trip of its own.

const (
	// maxPrepared bounds the statements that glances keep on one connection.
	maxPrepared = 128
	// drainTime is how long the rest of an abandoned result may take to arrive before its statement is cancelled.
	drainTime = 20 * time.Millisecond
)

var _ dialect.Glancer = Dialect{}

// Glance implements dialect.Glancer.
func (d Dialect) Glance(ctx context.Context, conn *sql.Conn, g *dialect.Glance) (err error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	unusable := conn.Raw(func(driverConn any) error {
		c := driverConn.(*stdlib.Conn).Conn()
		p := pipeline{Pipeline: c.PgConn().StartPipeline(ctx), types: c.TypeMap(), assumed: g.Assumed}
		settings := d.localList
		if d.local == "" {
			if p.usePrepared(c.PgConn()); g.OnePlan {
				settings = []string{"SET LOCAL plan_cache_mode = force_generic_plan"}
			}
		}
		if err = p.run(settings, g); err != nil {
			defer time.AfterFunc(drainTime, cancel).Stop() // Closing waits for all the rows.
		}
		if err = errors.Join(err, p.Close()); err != nil {
			return driver.ErrBadConn // Its transaction is open, and some statements may not have been prepared.
		}
		return nil
	})
	if err == nil {
		return unusable
	}
	return err
}

type pipeline struct {
	*pgconn.Pipeline
	types   *pgtype.Map
	assumed string
	// prepared has the names of the connection's statements. It is nil behind a pooler.
	prepared map[statementKey]string
	// probes has an entry for each statement that was sent, which is nil if it gives no rows.
	probes []*dialect.Probe
}

type statementKey struct{ text, assumed string }

func (p *pipeline) usePrepared(conn *pgconn.PgConn) {
	const key = "relrdf/glances"
	if p.prepared, _ = conn.CustomData()[key].(map[statementKey]string); p.prepared == nil {
		p.prepared = map[statementKey]string{}
		conn.CustomData()[key] = p.prepared
	} else if len(p.prepared) >= maxPrepared {
		for _, name := range p.prepared {
			p.SendDeallocate(name)
		}
		clear(p.prepared)
	}
}

func (p *pipeline) run(settings []string, g *dialect.Glance) error {
	p.send("BEGIN ISOLATION LEVEL "+snapshotMode, nil, nil)
	for _, setting := range settings {
		p.send(setting, nil, nil)
	}
	for _, probe := range append(g.Checks, &g.Query) {
		values := make([][]byte, len(probe.Args))
		for i, arg := range probe.Args {
			var err error
			if values[i], err = p.encode(arg); err != nil {
				return err
			}
		}
		p.send(probe.SQL, values, probe)
	}
	p.send("ROLLBACK", nil, nil)
	if err := p.Sync(); err != nil {
		return err
	}
	for len(p.probes) > 0 {
		result, err := p.GetResults()
		if err != nil || result == nil {
			return errors.Join(err, errors.New("the pipeline has ended early"))
		}
		if rows, ok := result.(*pgconn.ResultReader); ok {
			if err := p.receive(rows, g, p.probes[0]); err != nil {
				return err
			}
			p.probes = p.probes[1:]
		}
	}
	return nil
}

func (p *pipeline) send(statement string, values [][]byte, probe *dialect.Probe) {
	if p.probes = append(p.probes, probe); p.prepared == nil {
		p.SendQueryParams(statement, values, nil, nil, nil)
		return
	}
	key := statementKey{statement, p.assumed}
	name, known := p.prepared[key]
	if !known {
		name = "glance" + strconv.Itoa(len(p.prepared))
		p.prepared[key] = name
		p.SendPrepare(name, statement, nil)
	}
	p.SendQueryPrepared(name, values, nil, nil)
}

func (p *pipeline) receive(rows *pgconn.ResultReader, g *dialect.Glance, probe *dialect.Probe) (err error) {
	for fields := rows.FieldDescriptions(); rows.NextRow(); {
		row := make([]any, len(fields))
		for i, text := range rows.Values() {
			if row[i], err = p.decode(fields[i].DataTypeOID, text); err != nil {
				return err
			}
		}
		if err := g.Keep(probe, row); err != nil {
			return err
		}
	}
	_, err = rows.Close()
	return err
}

// encode spells an argument of a printed statement.
func (p *pipeline) encode(arg any) (text []byte, err error) {
	switch arg := arg.(type) {
	case nil:
		return nil, nil
	case string:
		return append([]byte{}, arg...), nil
	case int64:
		return strconv.AppendInt(nil, arg, 10), nil
	case float64:
		return p.types.Encode(pgtype.Float8OID, pgtype.TextFormatCode, arg, nil)
	case time.Time:
		return p.types.Encode(pgtype.TimestampOID, pgtype.TextFormatCode, arg, nil)
	case []any:
		elements := make([]pgtype.Text, len(arg))
		for i, element := range arg {
			if text, err = p.encode(element); err != nil {
				return nil, err
			}
			elements[i] = pgtype.Text{String: string(text), Valid: text != nil}
		}
		return p.types.Encode(pgtype.TextArrayOID, pgtype.TextFormatCode, elements, nil)
	}
	return nil, fmt.Errorf("a glance cannot send an argument of the type %T", arg)
}

// decode gives a cell the value that database/sql would.
func (p *pipeline) decode(oid uint32, text []byte) (any, error) {
	if text == nil {
		return nil, nil
	}
	switch oid {
	case pgtype.TextOID, pgtype.VarcharOID:
		return string(text), nil
	case pgtype.Int8OID, pgtype.Int4OID, pgtype.Int2OID:
		return strconv.ParseInt(string(text), 10, 64)
	case pgtype.Float8OID:
		return strconv.ParseFloat(string(text), 64)
	case pgtype.Float4OID:
		return strconv.ParseFloat(string(text), 32)
	case pgtype.BoolOID, pgtype.DateOID, pgtype.TimestampOID, pgtype.TimestamptzOID:
		t, _ := p.types.TypeForOID(oid)
		return t.Codec.DecodeDatabaseSQLValue(p.types, oid, pgtype.TextFormatCode, text)
	case pgtype.ByteaOID:
		var bytes []byte
		err := p.types.Scan(oid, pgtype.TextFormatCode, text, &bytes)
		return string(bytes), err
	}
	return string(text), nil
}

// shouldPing is the driver's own rule, except that a glance is spared the round trip.
func shouldPing(ctx context.Context, conn stdlib.ShouldPingParams) bool {
	return conn.IdleDuration > time.Second && !dialect.Glancing(ctx)
}
