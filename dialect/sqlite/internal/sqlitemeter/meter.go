// Package sqlitemeter is SQLite's driver with limits that SQLite lacks: a query's
// memory and all temporary files are charged to the accounts of package quota.
package sqlitemeter

// #include "meter.h"
import "C"

import (
	"errors"
	"reflect"
	"runtime"
	"runtime/cgo"
	"strconv"
	"sync"
	"sync/atomic"

	"github.com/mattn/go-sqlite3"

	"github.com/relrdf/relrdf/internal/quota"
)

// meter is the Go side of the one in meter.h.
type meter struct {
	c *C.meter
	// vfs names the file system with which its connection is opened.
	vfs string
	// temp is for the files of the current statement, which a sort's threads open too.
	temp atomic.Pointer[quota.Account]
	// refusal is why such a file could not grow.
	refusal atomic.Pointer[error]
}

var meters struct {
	sync.Mutex
	idle []*meter
}

func takeMeter() (*meter, error) {
	meters.Lock()
	defer meters.Unlock()
	if last := len(meters.idle) - 1; last >= 0 {
		m := meters.idle[last]
		meters.idle = meters.idle[:last]
		return m, nil
	}
	m := &meter{}
	handle := cgo.NewHandle(m)
	m.vfs = "relrdf-" + strconv.FormatUint(uint64(handle), 10)
	m.temp.Store(quota.Temp)
	if m.c = C.meter_new(C.CString(m.vfs), C.uintptr_t(handle), quota.Copies); m.c == nil {
		return nil, errors.New("out of memory")
	}
	return m, nil
}

func (m *meter) release() {
	meters.Lock()
	defer meters.Unlock()
	meters.idle = append(meters.idle, m)
}

// attach finds SQLite's own handle, which the driver does not export.
func (m *meter) attach(conn *sqlite3.SQLiteConn) {
	m.c.db = (*C.sqlite3)(reflect.ValueOf(conn).Elem().FieldByName("db").UnsafePointer())
}

// used returns the bytes of the blocks that are charged to the meter.
func (m *meter) used() int64 { return atomic.LoadInt64((*int64)(&m.c.used)) }

// within runs work, in which SQLite may hold up to ceiling bytes, and reports whether it wanted more.
func (m *meter) within(ceiling int64, work func()) (tripped bool) {
	runtime.LockOSThread()
	defer func() {
		tripped = C.meter_leave(m.c) != 0
		runtime.UnlockOSThread()
	}()
	C.meter_enter(m.c, C.int64_t(ceiling))
	work()
	return false
}
