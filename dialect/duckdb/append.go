package duckdb

import (
	"cmp"
	"errors"
	"fmt"
	"unsafe"

	bindings "github.com/duckdb/duckdb-go-bindings"

	"github.com/relrdf/relrdf/dialect/duckdb/duckdialect"
)

var _ duckdialect.Appender = (*connection)(nil)

// Append adds rows to a table through DuckDB's appender.
func (c *connection) Append(table string, rows int, cell func(row, column int) duckdialect.Cell) error {
	c.plans.noteWrite()
	c.followWrite()
	var appender bindings.Appender
	defer bindings.AppenderDestroy(&appender)
	check := func(state bindings.State) error {
		if state == bindings.StateError {
			return errors.New(cmp.Or(bindings.AppenderError(appender), "DuckDB cannot add rows to "+table))
		}
		return nil
	}
	if err := check(bindings.AppenderCreate(c.handle, "main", table, &appender)); err != nil {
		return err
	}
	types := make([]bindings.LogicalType, bindings.AppenderColumnCount(appender))
	for i := range types {
		types[i] = bindings.AppenderColumnType(appender, bindings.IdxT(i))
		defer bindings.DestroyLogicalType(&types[i])
	}
	chunk := bindings.CreateDataChunk(types)
	defer bindings.DestroyDataChunk(&chunk)
	for first, most := 0, int(bindings.VectorSize()); first < rows; first += most {
		size := min(most, rows-first)
		bindings.DataChunkReset(chunk)
		for column, logical := range types {
			handle := bindings.DataChunkGetVector(chunk, bindings.IdxT(column))
			ofRow := func(row int) duckdialect.Cell { return cell(first+row, column) }
			if err := fill(handle, bindings.GetTypeId(logical), size, ofRow); err != nil {
				return fmt.Errorf("the table %s: %w", table, err)
			}
		}
		bindings.DataChunkSetSize(chunk, bindings.IdxT(size))
		if err := check(bindings.AppendDataChunk(appender, chunk)); err != nil {
			return err
		}
	}
	return check(bindings.AppenderClose(appender))
}

func fill(handle bindings.Vector, kind bindings.Type, size int, cell func(row int) duckdialect.Cell) error {
	bindings.VectorEnsureValidityWritable(handle)
	data, validity := bindings.VectorGetData(handle), bindings.VectorGetValidity(handle)
	for row := range size {
		switch c := cell(row); {
		case c.Null:
			*element[uint64](validity, row/64) &^= 1 << (row % 64)
		case kind == bindings.TypeBigInt || kind == bindings.TypeDouble || kind == bindings.TypeTimestamp:
			*element[int64](data, row) = c.Int
		case kind == bindings.TypeBoolean:
			*element[bool](data, row) = c.Int != 0
		case kind == bindings.TypeDate:
			*element[int32](data, row) = int32(c.Int / microsPerDay)
		case kind != bindings.TypeVarchar:
			return fmt.Errorf("a column has DuckDB's type %d, which no store has", kind)
		case len(c.Text) <= inlineBytes:
			short := shortText{length: uint32(len(c.Text))}
			copy(short.bytes[:], c.Text)
			*element[shortText](data, row) = short
		default:
			text := unsafe.Slice(unsafe.StringData(c.Text), len(c.Text))
			bindings.VectorAssignStringElementLen(handle, bindings.IdxT(row), text)
		}
	}
	return nil
}
