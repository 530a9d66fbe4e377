package input

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/relrdf/relrdf/rdf"
)

var (
	// ErrUnknownFormat is the cause when neither name nor content tells a format.
	ErrUnknownFormat = errors.New("cannot tell the RDF format from the name or the content")
	// ErrUnrelated is the cause when XML or JSON shows no sign of being RDF.
	ErrUnrelated = errors.New("it does not look like RDF")
)

var formatTitles = map[rdf.Format]string{
	rdf.NTriples: "N-Triples", rdf.NQuads: "N-Quads", rdf.Turtle: "Turtle", rdf.TriG: "Turtle or TriG",
	rdf.RDFXML: "RDF/XML", rdf.JSONLD: "JSON-LD",
}

// Reader reads the RDF documents in files.
type Reader struct {
	// Format, if set, is that of every document.
	Format rdf.Format
	// Base, if set, takes the place of every document's URL.
	Base            string
	AllowedContexts []string
	Contexts        map[string][]byte
	// OnBadLine is as in [rdf.ReaderOptions].
	OnBadLine func(line string, fault *rdf.SyntaxError) error
	// OnDocument is called with each document. It must read the document to its end, or return an error.
	OnDocument func(name string, document *rdf.Reader) error
	// OnSkip is called with each file of a folder or an archive that is not RDF.
	OnSkip func(name string) error
	// Dropped, if not nil, counts the JSON-LD keys that the documents lose.
	Dropped DroppedKeys
}

// Read reads a file, and returns how many documents it held. It is an error if there are none, unless f.Member is set.
func (r Reader) Read(f File) (documents int, err error) {
	f.Path = cmp.Or(f.Path, f.Name)
	err = unpacker{skip: r.OnSkip, visit: func(f plainFile) error {
		isRDF, err := r.readPlain(f)
		if !isRDF {
			return r.OnSkip(f.Name)
		}
		documents++
		return err
	}}.unpack(f)
	if err == nil && documents == 0 && !f.Member {
		err = fmt.Errorf("%s: the archive holds no RDF file", f.Name)
	}
	return documents, err
}

func (r Reader) readPlain(f plainFile) (isRDF bool, err error) {
	start, hint := newSample(f.head, f.complete), cmp.Or(f.Format, namedFormat(f.Path))
	optional := f.Member && !namedRDF(f.Path)
	if err := start.foreign(); err != nil {
		failedDownload := namedPacked(f.Path) && !f.decompressed
		return !optional || failedDownload, FileError(f.Name, err)
	}
	format := r.Format
	if format == "" || optional {
		detected, certain := start.format(hint, r.OnBadLine != nil)
		if optional && !certain {
			return false, nil
		}
		format = cmp.Or(format, detected)
	}
	if err := start.unrelated(format); err != nil {
		return true, FileError(f.Name, err)
	}
	if format == "" {
		return true, FileError(f.Name, ErrUnknownFormat)
	}
	options := rdf.ReaderOptions{
		Name: f.Name, Base: cmp.Or(r.Base, f.URL), AllowedContexts: r.AllowedContexts, Contexts: r.Contexts,
	}
	rejected := false
	if r.OnBadLine != nil {
		options.OnBadLine = func(line string, fault *rdf.SyntaxError) error {
			rejected = true
			return r.OnBadLine(line, fault)
		}
	}
	document := rdf.NewReader(f.Content, format, options)
	defer func() { _ = document.Close() }()
	err = r.OnDocument(f.Name, document)
	dropped := DroppedKeys(document.DroppedKeys())
	if err == nil && document.Vacuous() && !rejected {
		// A folder may well hold other JSON, or the context of its documents.
		return !optional && (!f.Member || len(dropped) > 0), FileError(f.Name, vacuous(dropped))
	}
	r.Dropped.Add(dropped)
	if fault, ok := errors.AsType[*rdf.SyntaxError](err); ok && r.Format == "" && format != hint {
		fault.Cause += " (read as " + formatTitles[format] + ", judging by its start)"
	}
	return true, err
}
