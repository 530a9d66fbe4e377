package quota

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"

	"github.com/relrdf/relrdf/internal/fault"
)

// File is a temporary file that only its owner can read, and whose bytes are
// counted until it is closed. Its errors do not name its path.
type File struct {
	file    *os.File
	account *Account
	size    int64
}

// CreateTemp is like os.CreateTemp, but returns a File that is charged to account. A nil account means Temp.
func CreateTemp(account *Account, folder, pattern string) (*File, error) {
	file, err := os.CreateTemp(folder, pattern)
	if err != nil {
		return nil, fileError(err)
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	_ = os.Remove(file.Name())
	return Adopt(account, file), nil
}

// Adopt turns an open, empty file into a File that is charged to account. A nil account means Temp.
func Adopt(account *Account, file *os.File) *File {
	return &File{file: file, account: cmp.Or(account, Temp)}
}

// Write appends to the file.
func (f *File) Write(p []byte) (int, error) {
	if err := f.account.Take(int64(len(p))); err != nil {
		return 0, err
	}
	f.size += int64(len(p))
	n, err := f.file.Write(p)
	return n, fileError(err)
}

// ReadAt implements io.ReaderAt.
func (f *File) ReadAt(p []byte, offset int64) (int, error) {
	n, err := f.file.ReadAt(p, offset)
	return n, fileError(err)
}

// Close deletes the file and releases its bytes. It reports no error, because the content is no longer needed.
func (f *File) Close() {
	_, _ = f.file.Close(), os.Remove(f.file.Name())
	f.account.Give(f.size)
	f.size = 0
}

// fileError removes the path from an error, which may be sent to a client.
func fileError(err error) error {
	failure, ok := errors.AsType[*fs.PathError](err)
	if !ok {
		return err
	}
	err = fmt.Errorf("a temporary file: %w", failure.Err)
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) || errors.Is(err, syscall.EFBIG) {
		return fault.Mark(err, fault.ErrNoSpace)
	}
	return err
}
