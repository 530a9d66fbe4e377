package archive

import (
	"os"
	"path/filepath"
)

// In reports whether a folder has the file that an archive writes last.
func In(dir string) bool {
	_, err := os.Lstat(filepath.Join(dir, schemaFile))
	return err == nil
}
