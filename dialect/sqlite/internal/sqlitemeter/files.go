package sqlitemeter

// #include "meter.h"
import "C"

import (
	"runtime/cgo"

	"github.com/relrdf/relrdf/internal/quota"
)

// tempFile stands for one of SQLite's own, or for a database in a temporary folder. The functions are for files.c.
type tempFile struct {
	meter *meter
	// Either account has been charged size bytes, or folder counts the file by its path.
	account *quota.Account
	size    int64
	folder  *quota.Folder
	path    string
}

// sqlitemeterOpen returns 0 for a file that is not temporary.
//
//export sqlitemeterOpen
func sqlitemeterOpen(handle C.uintptr_t, path *C.char) C.uintptr_t {
	file := &tempFile{meter: cgo.Handle(handle).Value().(*meter), path: C.GoString(path)}
	if path == nil {
		file.account = file.meter.temp.Load()
	} else if file.folder = quota.FolderOf(file.path); file.folder == nil {
		return 0
	}
	return C.uintptr_t(cgo.NewHandle(file))
}

//export sqlitemeterGrow
func sqlitemeterGrow(handle C.uintptr_t, size int64) bool {
	file := cgo.Handle(handle).Value().(*tempFile)
	var err error
	if file.folder != nil {
		err = file.folder.Grow(file.path, size)
	} else if err = file.account.Take(size - file.size); err == nil {
		file.size = size
	}
	if err != nil {
		file.meter.refusal.Store(&err)
	}
	return err == nil
}

//export sqlitemeterClose
func sqlitemeterClose(handle C.uintptr_t) {
	file := cgo.Handle(handle).Value().(*tempFile)
	file.account.Give(file.size)
	cgo.Handle(handle).Delete()
}
