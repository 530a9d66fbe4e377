// Package version tells which build of relrdf is running.
package version

import "runtime/debug"

const module = "github.com/relrdf/relrdf"

// String returns the module's version as the Go tool recorded it, or "devel" if
// it recorded none. A build from a checkout has the commit in its version.
func String() string {
	info, _ := debug.ReadBuildInfo()
	return of(info)
}

// UserAgent returns the User-Agent header for the HTTP requests that relrdf sends.
func UserAgent() string { return "relrdf/" + String() }

func of(info *debug.BuildInfo) string {
	if info != nil {
		// In a program that embeds relrdf, the main module is that program's.
		for _, m := range append([]*debug.Module{&info.Main}, info.Deps...) {
			if m.Path != module {
				continue
			}
			if m.Replace != nil {
				m = m.Replace
			}
			if m.Version != "" && m.Version != "(devel)" {
				return m.Version
			}
		}
	}
	return "devel"
}
