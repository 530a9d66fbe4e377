package jsonld

import (
	"fmt"
	"iter"
)

// Kind is the type of a JSON value.
type Kind uint8

// These are the kinds of JSON value.
const (
	Null Kind = iota
	Boolean
	Number
	String
	Array
	Object
)

// Place is a line and a column, counted from 1.
type Place struct{ Line, Column int }

// Value is a JSON value.
type Value struct {
	Kind Kind
	// At is where the value starts or, in an object, its key.
	At Place
	// Key is the value's key in an object.
	Key string
	// Text is a string, or a number or a boolean as written.
	Text string

	members []Value
	parts   *parts // the members before those, if there are many
	bytes   int    // roughly what members take
}

// all yields the members of an array or an object.
func (v Value) all() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for i := 0; ; i++ {
			members, last := v.part(i)
			for _, member := range members {
				if !yield(member) {
					return
				}
			}
			if last {
				return
			}
		}
	}
}

// asArray returns an array as it is, and any other value as an array's only member.
func (v Value) asArray() Value {
	if v.Kind == Array {
		return v
	}
	return Value{Kind: Array, At: v.At, members: []Value{v}}
}

func (v Value) get(key string) (Value, bool) {
	if v.Kind == Object {
		for member := range v.all() {
			if member.Key == key {
				return member, true
			}
		}
	}
	return Value{}, false
}

// Fault is an error at one place in a document.
type Fault struct {
	At    Place
	Cause string
	// Err is the error of a context's loader, if that is the cause.
	Err error
}

func (f *Fault) Error() string { return f.Cause }

// failure is the panic that ends a document's processing; Processor.Read recovers it.
type failure struct{ err error }

func failf(at Place, format string, args ...any) {
	panic(failure{&Fault{At: at, Cause: fmt.Sprintf(format, args...)}})
}

// text returns a value that must be a string, or fails with the code.
func (v Value) text(code string) string {
	if v.Kind != String {
		failf(v.At, "%s: a string is needed here", code)
	}
	return v.Text
}

// flag returns a value that must be a boolean, or fails with the code.
func (v Value) flag(code string) bool {
	if v.Kind != Boolean {
		failf(v.At, "%s: true or false is needed here", code)
	}
	return v.Text == "true"
}
