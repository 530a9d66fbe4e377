package duckdb

import (
	"cmp"
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"time"
	"unsafe"

	bindings "github.com/duckdb/duckdb-go-bindings"
)

const (
	microsPerDay = 24 * 60 * 60 * 1_000_000
	// inlineBytes is the longest text that a duckdb_string_t holds in itself.
	inlineBytes = 12
)

// shortText and longText are the two variants of duckdb_string_t.
type (
	shortText struct {
		length uint32
		bytes  [inlineBytes]byte
	}
	longText struct {
		length uint32
		_      [4]byte
		bytes  *byte
	}
)

// vector is one column of a chunk of rows, in DuckDB's memory.
type vector struct {
	kind bindings.Type
	// validity has a bit for each row that is not NULL. It is nil if none is.
	data, validity unsafe.Pointer
}

func element[T any](array unsafe.Pointer, i int) *T {
	return (*T)(unsafe.Add(array, uintptr(i)*unsafe.Sizeof(*new(T))))
}

func (v vector) text(row int) string {
	if short := element[shortText](v.data, row); short.length <= inlineBytes {
		return string(short.bytes[:short.length])
	}
	long := element[longText](v.data, row)
	return string(unsafe.Slice(long.bytes, long.length))
}

func (v vector) value(row int) (driver.Value, error) {
	if v.validity != nil && *element[uint64](v.validity, row/64)>>(row%64)&1 == 0 {
		return nil, nil
	}
	switch v.kind {
	case bindings.TypeBigInt:
		return *element[int64](v.data, row), nil
	case bindings.TypeInteger:
		return int64(*element[int32](v.data, row)), nil
	case bindings.TypeHugeInt:
		// A sum has this type.
		if halves := element[[2]int64](v.data, row); halves[1] == halves[0]>>63 {
			return halves[0], nil
		}
		return nil, errors.New("DuckDB gave an integer of more than 64 bits")
	case bindings.TypeDouble:
		return *element[float64](v.data, row), nil
	case bindings.TypeBoolean:
		return *element[bool](v.data, row), nil
	case bindings.TypeVarchar:
		return v.text(row), nil
	case bindings.TypeTimestamp:
		return time.UnixMicro(*element[int64](v.data, row)).UTC(), nil
	case bindings.TypeDate:
		return time.UnixMicro(int64(*element[int32](v.data, row)) * microsPerDay).UTC(), nil
	}
	return nil, fmt.Errorf("DuckDB gave a value of its type %d, which no store has", v.kind)
}

// rows is a result that DuckDB computes as it is read.
type rows struct {
	ctx     context.Context
	unwatch func()
	share   *share
	// leave gives up the share.
	leave     func()
	statement bindings.PreparedStatement
	// kept is set if the connection owns the statement.
	kept   bool
	result bindings.Result

	chunk      bindings.DataChunk
	vectors    []vector
	next, size int
}

// cause prefers the reason for an interrupt to DuckDB's report of it.
func (r *rows) cause(err error) error { return cmp.Or(r.ctx.Err(), r.share.refusal(err)) }

func (r *rows) Columns() []string {
	names := make([]string, bindings.ColumnCount(&r.result))
	for i := range names {
		names[i] = bindings.ColumnName(&r.result, bindings.IdxT(i))
	}
	return names
}

func (r *rows) Next(row []driver.Value) (err error) {
	for r.next == r.size {
		if err := r.fetch(len(row)); err != nil {
			return err
		}
	}
	for i := 0; i < len(row) && err == nil; i++ {
		row[i], err = r.vectors[i].value(r.next)
	}
	r.next++
	return err
}

func (r *rows) fetch(columns int) error {
	bindings.DestroyDataChunk(&r.chunk)
	if r.chunk = bindings.FetchChunk(r.result); r.chunk.Ptr == nil {
		if message := bindings.ResultError(&r.result); message != "" {
			return r.cause(newError(message))
		}
		return r.cause(io.EOF)
	}
	r.next, r.size, r.vectors = 0, int(bindings.DataChunkGetSize(r.chunk)), r.vectors[:0]
	for i := range bindings.IdxT(columns) {
		handle := bindings.DataChunkGetVector(r.chunk, i)
		data, validity := bindings.VectorGetData(handle), bindings.VectorGetValidity(handle)
		r.vectors = append(r.vectors, vector{bindings.ColumnType(&r.result, i), data, validity})
	}
	return nil
}

func (r *rows) Close() error {
	r.unwatch()
	bindings.DestroyDataChunk(&r.chunk)
	bindings.DestroyResult(&r.result)
	if !r.kept {
		bindings.DestroyPrepare(&r.statement)
	}
	r.leave()
	return nil
}
