package schema

import (
	"fmt"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"
)

// ParseError lists the faults of a schema file, in the order in which they occur in it.
type ParseError struct {
	Name   string
	Faults []Fault
}

// Fault is one thing that is wrong with a schema file.
type Fault struct {
	// Line and Column count from 1. Both are 0 if the fault has no place.
	Line, Column int
	// Path is a JSON pointer into the file. It is empty for the file as a whole.
	Path  string
	Cause string
}

// Error returns one line, "name:line:column: cause", for each fault.
func (e *ParseError) Error() string {
	lines := make([]string, len(e.Faults))
	for i, f := range e.Faults {
		place := e.Name
		if f.Line > 0 {
			place += fmt.Sprintf(":%d:%d", f.Line, f.Column)
		}
		lines[i] = place + ": " + f.Cause
	}
	return strings.Join(lines, "\n")
}

func fileFault(name string, line, column int, cause string) error {
	return &ParseError{name, []Fault{{Line: line, Column: column, Cause: cause}}}
}

func newParseError(name string, root *yaml.Node, faults []placedFault) error {
	paths := map[*yaml.Node]string{}
	for _, f := range faults {
		paths[f.node] = ""
	}
	findPaths(root, nil, paths)
	e := &ParseError{Name: name}
	for _, f := range faults {
		e.Faults = append(e.Faults, Fault{f.node.Line, f.node.Column, paths[f.node], f.cause})
	}
	return e
}

var pointerEscaper = strings.NewReplacer("~", "~0", "/", "~1")

// findPaths fills in the pointers of the wanted nodes. A key has its value's.
func findPaths(node *yaml.Node, path []byte, wanted map[*yaml.Node]string) {
	if _, ok := wanted[node]; ok {
		wanted[node] = string(path)
	}
	for i, child := range node.Content {
		step := strconv.Itoa(i)
		if node.Kind == yaml.MappingNode {
			step = pointerEscaper.Replace(node.Content[i-i%2].Value)
		}
		findPaths(child, append(append(path, '/'), step...), wanted)
	}
}
