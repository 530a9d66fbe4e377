package input

import (
	"path"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// RejectsExtension is the extension of a file of rejected statements. Such a file looks like RDF, but is never loaded
// as part of a folder.
const RejectsExtension = ".rejected"

var (
	compressionExtensions = []string{".gz", ".gzip", ".bz2", ".bzip2", ".zst", ".zstd", ".xz"}
	archiveExtensions     = []string{".zip", ".tar", ".tgz", ".tbz", ".tbz2", ".txz", ".tzst"}
)

func extension(name string) string { return strings.ToLower(path.Ext(name)) }

// Uncompressed returns a name or a URL without the extensions of compression.
func Uncompressed(name string) string {
	for slices.Contains(compressionExtensions, extension(name)) {
		name = strings.TrimSuffix(name, path.Ext(name))
	}
	return name
}

// namedFormat returns the format that a name suggests, or "".
func namedFormat(name string) rdf.Format {
	format, _ := rdf.FormatOfPath(Uncompressed(name))
	return format
}

// namedRDF reports whether a name promises RDF. Much XML and JSON is not.
func namedRDF(name string) bool {
	ext := extension(Uncompressed(name))
	return namedFormat(name) != "" && ext != ".xml" && ext != ".json"
}

func namedPacked(name string) bool {
	return Uncompressed(name) != name || slices.Contains(archiveExtensions, extension(name))
}

// isHidden reports whether a path with slashes is, or is in, something that a
// file manager would not show.
func isHidden(name string) bool {
	return slices.ContainsFunc(strings.Split(name, "/"), func(part string) bool {
		return part == "__MACOSX" || strings.HasPrefix(part, ".") && part != "." && part != ".."
	})
}
