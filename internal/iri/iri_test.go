package iri

import (
	"path/filepath"
	"strings"
	"testing"
)

func TestResolve(t *testing.T) {
	const base = "http://a/b/c/d;p?q"
	for _, c := range [][3]string{
		{base, "g", "http://a/b/c/g"},
		{base, "//g", "http://g"},
		{base, "?", "http://a/b/c/d;p?"},
		{base, "#s", "http://a/b/c/d;p?q#s"},
		{base + "#f", "", base},
		{base, ".", "http://a/b/c/"},
		{base, "../../../g", "http://a/g"},
		{base, "/./g/..", "http://a/"},
		{base, "g..", "http://a/b/c/g.."},
		{base, "g?y/../x", "http://a/b/c/g?y/../x"},
		{base, "X://a/./%7b", "X://a/./%7b"},
		{"http://a", "é", "http://a/é"},
		{"urn:x:y", "../z", "urn:z"},
		{"file:///a/b", "c", "file:///a/c"},
	} {
		if got, err := Resolve(c[0], c[1]); got != c[2] || err != nil {
			t.Errorf("Resolve(%q, %q) = %q, %v; want %q", c[0], c[1], got, err, c[2])
		}
	}
	for _, bad := range []string{"", "a/b"} {
		if _, err := Resolve(bad, "g"); err == nil {
			t.Errorf("base %q was accepted", bad)
		}
	}
}

func TestCheck(t *testing.T) {
	for s, valid := range map[string]bool{
		"a:": true, "http://é/#%": true, "": false, "1a:b": false, "a/b:c": false, "a:b c": false, "a:\xff": false,
	} {
		if err := Check(s); (err == nil) != valid {
			t.Errorf("Check(%q) = %v", s, err)
		}
	}
}

func TestFileURL(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a b#%.ttl")
	u, err := FromPath(path)
	if err != nil || !strings.HasPrefix(u, "file:///") || !strings.HasSuffix(u, "/a%20b%23%25.ttl") {
		t.Fatalf("FromPath = %q, %v", u, err)
	}
	if back, err := ToPath(u); back != path || err != nil {
		t.Errorf("ToPath = %q, %v", back, err)
	}
}
