package iri

import (
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
)

// FromPath returns the file URL of a path, made absolute first.
func FromPath(path string) (string, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return "", err
	}
	slashed := filepath.ToSlash(absolute)
	if !strings.HasPrefix(slashed, "/") { // a drive letter
		slashed = "/" + slashed
	}
	return (&url.URL{Scheme: "file", Path: slashed}).String(), nil
}

// ToPath returns the cleaned local path that a file URL names.
func ToPath(fileURL string) (string, error) {
	u, err := url.Parse(fileURL)
	if err != nil || u.Scheme != "file" || u.Path == "" || (u.Host != "" && u.Host != "localhost") {
		return "", fmt.Errorf("%.200q is not the URL of a local file", fileURL)
	}
	path := u.Path
	if filepath.VolumeName(path[1:]) != "" {
		path = path[1:]
	}
	return filepath.Clean(filepath.FromSlash(path)), nil
}
