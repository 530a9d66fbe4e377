package rdf

import "fmt"

// SyntaxError describes a fault in a document and where it is.
type SyntaxError struct {
	// Name names the document; it may be empty.
	Name string
	// Line and Column count from 1, columns in characters. Both are 0 when the
	// fault has no one place.
	Line, Column int
	// Cause says what is wrong.
	Cause string
	// MissingContext is the URL of a JSON-LD context that was neither supplied nor
	// allowed, if that is the cause.
	MissingContext string
}

// Error returns "name:line:column: cause", without the parts that are unknown.
func (e *SyntaxError) Error() string {
	switch {
	case e.Line == 0 && e.Name == "":
		return e.Cause
	case e.Line == 0:
		return e.Name + ": " + e.Cause
	case e.Name == "":
		return fmt.Sprintf("%d:%d: %s", e.Line, e.Column, e.Cause)
	}
	return fmt.Sprintf("%s:%d:%d: %s", e.Name, e.Line, e.Column, e.Cause)
}
