package rdf4j

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding/unicode"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/size"
	"github.com/relrdf/relrdf/rdf"
)

// BinaryType is the media type of RDF4J's binary format, in which its Java client sends statements.
const BinaryType = "application/x-binary-rdf"

// The first byte of a record, or of a value, says what it is.
const (
	namespaceRecord, statementRecord, commentRecord, declarationRecord, endRecord = 0, 1, 2, 3, 127

	nullValue, iriValue, blankValue, stringValue, langValue, typedValue, referenceValue = 0, 1, 2, 3, 4, 5, 6
)

const (
	// maxDeclared bounds the memory of the values that a document declares for later use, and the length of any string.
	maxDeclared = 256 << 20
	// declarationCost is the memory of a declared value beyond its text.
	declarationCost = 128
)

// binaryReader reads versions 1 and 2 of the format. After an error its methods return zero values.
type binaryReader struct {
	in      *bufio.Reader
	err     error
	version uint32

	declared      map[uint64]rdf.Term
	declaredBytes int
}

// readBinary visits the statements of a document in the binary format. It does not check their terms.
func readBinary(in io.Reader, visit func(rdf.Quad) error) error {
	r := &binaryReader{in: bufio.NewReader(in), declared: map[uint64]rdf.Term{}}
	r.header()
	record := 0
	for ended := false; r.err == nil && !ended; record++ {
		switch kind := r.byte(); kind {
		case namespaceRecord:
			_, _ = r.text(), r.text()
		case commentRecord:
			_ = r.text()
		case declarationRecord:
			r.declare(r.number(), r.value())
		case statementRecord:
			quad := rdf.Quad{Subject: r.value(), Predicate: r.value(), Object: r.value(), Graph: r.value()}
			if quad.Subject.IsZero() || quad.Predicate.IsZero() || quad.Object.IsZero() {
				r.fail(errors.New("a statement lacks its subject, its predicate or its object"))
			} else if r.err != nil {
				continue
			} else if err := visit(quad); err != nil {
				return err
			}
		case endRecord:
			if _, err := r.in.Peek(1); err == nil {
				r.fail(errors.New("data follows the end of the document"))
			}
			ended = true
		default:
			r.fail(fmt.Errorf("there is no record of type %d", kind))
		}
	}
	if r.err != nil {
		return fault.Invalidf("the binary RDF is faulty at record %d: %w", record, r.err)
	}
	return nil
}

func (r *binaryReader) fail(err error) {
	if errors.Is(err, io.EOF) {
		err = io.ErrUnexpectedEOF
	}
	if r.err == nil {
		r.err = err
	}
}

func (r *binaryReader) header() {
	if string(r.bytes(4)) != "BRDF" {
		r.fail(errors.New("it does not start with BRDF"))
	}
	r.version = r.word()
	if r.version != 1 && r.version != 2 {
		r.fail(fmt.Errorf("its version is %d, and only 1 and 2 can be read", r.version))
	} else if r.version == 2 && !strings.EqualFold(r.text(), "UTF-8") {
		r.fail(errors.New("its text is not in UTF-8"))
	}
}

func (r *binaryReader) byte() byte {
	b, err := r.in.ReadByte()
	r.fail(err)
	return b
}

// bytes takes memory only as the data arrives, whatever count the document claims.
func (r *binaryReader) bytes(count uint64) []byte {
	var read bytes.Buffer
	if count > maxDeclared {
		r.fail(fmt.Errorf("a string is longer than the limit of %s", size.Format(maxDeclared)))
	} else if r.err == nil {
		_, err := io.CopyN(&read, r.in, int64(count))
		r.fail(err)
	}
	return read.Bytes()
}

func (r *binaryReader) word() uint32 {
	var word [4]byte
	_, err := io.ReadFull(r.in, word[:])
	r.fail(err)
	return binary.BigEndian.Uint32(word[:])
}

func (r *binaryReader) number() uint64 {
	if r.version == 1 {
		return uint64(r.word())
	}
	n, err := binary.ReadUvarint(r.in)
	r.fail(err)
	return n
}

func (r *binaryReader) text() string {
	if r.version != 1 {
		return string(r.bytes(r.number()))
	}
	units, utf16 := r.bytes(2*r.number()), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	text, _ := utf16.NewDecoder().Bytes(units) // It replaces a lone surrogate in silence, so the text is checked.
	if again, _ := utf16.NewEncoder().Bytes(text); !bytes.Equal(again, units) {
		r.fail(errors.New("a string is not valid UTF-16"))
	}
	return string(text)
}

func (r *binaryReader) declare(id uint64, term rdf.Term) {
	cost := func(t rdf.Term) int { return declarationCost + len(t.Value) + len(t.Datatype) + len(t.Lang) }
	if earlier, reused := r.declared[id]; reused {
		r.declaredBytes -= cost(earlier)
	}
	r.declared[id] = term
	if r.declaredBytes += cost(term); r.declaredBytes > maxDeclared {
		r.fail(fmt.Errorf("its declared values pass the limit of %s", size.Format(maxDeclared)))
	}
}

func (r *binaryReader) value() rdf.Term {
	switch kind := r.byte(); kind {
	case nullValue:
	case iriValue:
		return rdf.NewIRI(r.text())
	case blankValue:
		return rdf.NewBlank(r.text())
	case stringValue:
		return rdf.NewString(r.text())
	case langValue:
		return rdf.NewLangString(r.text(), r.text())
	case typedValue:
		return rdf.NewLiteral(r.text(), r.text())
	case referenceValue:
		id := r.number()
		term, known := r.declared[id]
		if !known {
			r.fail(fmt.Errorf("the value %d has not been declared", id))
		}
		return term
	default:
		r.fail(fmt.Errorf("a value of type %d, such as a quoted triple, cannot be stored", kind))
	}
	return rdf.Term{}
}
