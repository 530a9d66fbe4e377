// Package tsqlcheck holds T-SQL to the restrictions that SQL Server documents. It
// is for tests, which have no SQL Server to ask, and shares no code with what it
// checks. It knows only the part of the language that relrdf writes, refuses the
// rest, and does not infer types. Numbers in its messages are SQL Server's own.
package tsqlcheck

import "fmt"

const (
	maxParameters  = 2098
	maxCaseDepth   = 10
	maxQueryDepth  = 32
	maxIdentifier  = 128
	maxSelected    = 4096
	maxInsertRows  = 1000
	maxColumns     = 1024
	maxKeyColumns  = 32
	maxPrimaryKey  = 900
	maxIndexKey    = 1700
	maxShortString = 4000
)

// violation travels as a panic from where it is found to Check.
type violation struct{ error }

func reject(format string, args ...any) { panic(violation{fmt.Errorf(format, args...)}) }

// Check returns the first fault of a batch that is given the parameters @p1 and so on.
func Check(batch string, parameters int) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			found, ours := cause.(violation)
			if !ours {
				panic(cause)
			}
			err = found.error
		}
	}()
	if parameters > maxParameters {
		reject("%d parameters are more than %d (8003)", parameters, maxParameters)
	}
	p := &parser{tokens: tokenize(batch), variables: map[string]bool{}, tables: map[string][]column{}}
	for n := range parameters {
		p.variables[fmt.Sprint("@P", n+1)] = true
	}
	for p.peek().kind != end {
		p.statement()
	}
	return nil
}
