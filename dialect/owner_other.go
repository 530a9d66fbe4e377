//go:build !unix

package dialect

import "io/fs"

// ownerOf returns -1, as os.Geteuid does on such a system.
func ownerOf(fs.FileInfo) (user, group int) { return -1, -1 }
