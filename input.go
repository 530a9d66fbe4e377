package relrdf

import (
	"io"

	"github.com/relrdf/relrdf/internal/engine/load"
	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/rdf"
)

// Input yields RDF documents, and is made by FromFile, FromReader or FromView. It may be compressed, and may be an
// archive or a folder of many documents; the rules are in docs/formats.md. A document's blank nodes are its own: no
// other document, and no later load of the same one, shares them.
type Input struct {
	// Format is the documents' syntax. If it is empty, it is detected from each one's name and content.
	Format rdf.Format
	// Base resolves relative IRIs. If it is empty, a file's own URL is the base.
	Base string
	// AllowedContexts lists the http, https and file URLs from which JSON-LD contexts may be read. One that ends in "/"
	// allows all below it. By default nothing outside the document is read.
	AllowedContexts []string
	// Contexts has the text of JSON-LD context documents, by the URLs that they stand for. Those URLs are never
	// fetched, and need not be allowed.
	Contexts map[string][]byte
	// Rejects, if set, takes the faulty statements, which then do not fail the load. Each follows a line
	// "# name:line:column: cause". Those of RDF/XML and JSON-LD are written as N-Quads.
	Rejects io.Writer
	// Warn, if set, is told of anything in the input that is left out. A load's summary says the same, so Warn is for
	// the functions that return no summary.
	Warn func(warning string)

	name   string
	isFile bool
	reader io.Reader
	view   *Store
}

// FromFile returns the documents in a file or a folder, which is opened when it is needed.
func FromFile(path string) Input { return Input{name: path, isFile: true} }

// FromReader returns the documents that r yields. The name stands for it in
// errors and in the load history. The format may be empty.
func FromReader(name string, r io.Reader, format rdf.Format) Input {
	return Input{name: name, reader: r, Format: format}
}

// FromView returns the quads of one snapshot of a view, as a single document. The
// history describes it as the view's export in N-Quads.
func FromView(view *Store) Input { return Input{view: view} }

func (in Input) forLoad() load.Input {
	if in.view != nil {
		return load.View{Handle: in.view.handle}
	}
	parse := input.Reader{Format: in.Format, Base: in.Base, AllowedContexts: in.AllowedContexts, Contexts: in.Contexts}
	return load.Documents{
		Name: in.name, IsPath: in.isFile, Stream: in.reader, Options: parse, Rejects: in.Rejects, Warn: in.Warn,
	}
}

func forLoad(inputs []Input) []load.Input { return convert(inputs, Input.forLoad) }
