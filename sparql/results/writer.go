package results

import (
	"errors"
	"fmt"
	"io"
	"strconv"

	"github.com/relrdf/relrdf/rdf"
)

// Options configures a Writer. The zero value is usable.
type Options struct {
	// Prefixes maps prefixes to namespaces. Only Table uses them.
	Prefixes map[string]string
}

// An encoder appends the parts of one document.
type encoder interface {
	head(out []byte, vars []string) []byte
	row(out []byte, row []rdf.Term) ([]byte, error)
	tail(out []byte) []byte
}

const flushSize = 32 << 10

var errClosed = errors.New("the result writer is closed")

// Writer writes the rows of one result, in bounded memory. It is not safe for
// concurrent use.
type Writer struct {
	w       io.Writer
	encoder encoder
	columns int
	out     []byte
	err     error
}

// NewWriter returns a Writer that writes rows to w. The names in vars have no question marks. The document is complete
// only after Close, so a caller whose rows end in an error should not close it. An unknown format is reported by the
// first call.
func NewWriter(w io.Writer, format Format, vars []string, options Options) *Writer {
	writer := &Writer{w: w, columns: len(vars)}
	switch format {
	case Table:
		writer.encoder = newTableEncoder(options.Prefixes)
	case JSON:
		writer.encoder = &jsonEncoder{}
	case XML:
		writer.encoder = &xmlEncoder{}
	case CSV:
		writer.encoder = csvEncoder
	case Spreadsheet:
		writer.encoder = spreadsheetEncoder
	case TSV:
		writer.encoder = tsvEncoder
	default:
		writer.err = unknownFormat(string(format))
		return writer
	}
	writer.out = writer.encoder.head(nil, vars)
	return writer
}

// Write adds a row, which the caller may reuse afterwards. Every error is final.
func (w *Writer) Write(row []rdf.Term) error {
	if w.err == nil && len(row) != w.columns {
		w.err = fmt.Errorf("a row has %d terms for %d variables", len(row), w.columns)
	}
	if w.err != nil {
		return w.err
	}
	if w.out, w.err = w.encoder.row(w.out, row); w.err == nil && len(w.out) >= flushSize {
		w.flush()
	}
	return w.err
}

// Close ends the document and flushes it. It does not close the underlying
// writer. Closing again does nothing.
func (w *Writer) Close() error {
	if w.err == nil {
		w.out = w.encoder.tail(w.out)
		if w.flush(); w.err == nil {
			w.err = errClosed
		}
	}
	if errors.Is(w.err, errClosed) {
		return nil
	}
	return w.err
}

func (w *Writer) flush() {
	_, w.err = w.w.Write(w.out)
	w.out = w.out[:0]
}

// WriteBoolean writes the answer to an ASK. CSV and TSV have no standard syntax
// for it, and get the bare word, as Table does.
func WriteBoolean(w io.Writer, format Format, value bool) error {
	text := strconv.FormatBool(value)
	switch format {
	case JSON:
		text = `{"head":{},"boolean":` + text + "}\n"
	case XML:
		text = xmlStart + "<head/>\n<boolean>" + text + "</boolean>\n</sparql>\n"
	case CSV, Spreadsheet:
		text += "\r\n"
	case TSV, Table:
		text += "\n"
	default:
		return unknownFormat(string(format))
	}
	_, err := io.WriteString(w, text)
	return err
}
