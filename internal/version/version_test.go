package version

import (
	"runtime/debug"
	"testing"
)

func TestVersionIsThatOfThisModule(t *testing.T) {
	host := debug.Module{Path: "example.org/host", Version: "v9.0.0"}
	for _, test := range []struct {
		info *debug.BuildInfo
		want string
	}{
		{nil, "devel"},
		{&debug.BuildInfo{Main: debug.Module{Path: module, Version: "(devel)"}}, "devel"},
		{&debug.BuildInfo{Main: debug.Module{Path: module, Version: "v1.2.3"}}, "v1.2.3"},
		{&debug.BuildInfo{Main: host, Deps: []*debug.Module{{Path: module, Version: "v1.0.0"}}}, "v1.0.0"},
		{&debug.BuildInfo{Main: host, Deps: []*debug.Module{{Path: module, Version: "v0.0.0",
			Replace: &debug.Module{Path: "../relrdf"}}}}, "devel"},
	} {
		if got := of(test.info); got != test.want {
			t.Errorf("%v: got %q, want %q", test.info, got, test.want)
		}
	}
}
