package termcode

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/rdf"
)

const escape = '\x01'

var (
	escaper   = strings.NewReplacer("\x00", "\x01\x01", "\x01", "\x01\x02")
	unescaper = strings.NewReplacer("\x01\x01", "\x00", "\x01\x02", "\x01")
)

// Escape removes U+0000, which SQL text cannot hold, in a way that keeps
// equality and order.
func Escape(text string) string {
	if strings.IndexByte(text, 0) < 0 && strings.IndexByte(text, escape) < 0 {
		return text
	}
	return escaper.Replace(text)
}

// Unescape undoes Escape.
func Unescape(text string) string {
	if strings.IndexByte(text, escape) < 0 {
		return text
	}
	return unescaper.Replace(text)
}

// Packed returns the term as one text: a letter for its class, its tag, a space
// and its lexical form. Different terms give different texts, provided that no
// tag holds a space.
func (c Coded) Packed() string {
	return string(rune('@'+c.Class)) + c.Tag + " " + c.Lexical
}

// AppendPacked appends what Packed returns.
func (c *Coded) AppendPacked(buffer []byte) []byte {
	buffer = append(append(buffer, '@'+byte(c.Class)), c.Tag...)
	return append(append(buffer, ' '), c.Lexical...)
}

// Unpack undoes Coded.Packed.
func Unpack(packed string) (rdf.Term, error) {
	head, lexical, found := strings.Cut(packed, " ")
	if !found || head == "" || head[0] < '@'+byte(Blank) || head[0] > '@'+byte(Other) {
		return rdf.Term{}, fmt.Errorf("%.40q is not a packed term", packed)
	}
	return Decode(Class(head[0]-'@'), head[1:], lexical), nil
}

// Hash returns the key by which the dictionary finds a packed term: the first
// eight bytes of its SHA-256, read as a signed big-endian number.
func Hash(packed string) int64 { return HashBytes([]byte(packed)) }

// HashOf is Hash for a term.
func HashOf(term rdf.Term) int64 { return Hash(Encode(term).Packed()) }

// HashBytes is Hash for a byte slice.
func HashBytes(packed []byte) int64 {
	sum := sha256.Sum256(packed)
	return int64(binary.BigEndian.Uint64(sum[:]))
}

// SpellDecimal returns the canonical xsd:decimal for unscaled / 10^scale.
func SpellDecimal(unscaled int64, scale int) string {
	digits, negative := strings.CutPrefix(strconv.FormatInt(unscaled, 10), "-")
	if len(digits) <= scale {
		digits = strings.Repeat("0", scale+1-len(digits)) + digits
	}
	point := len(digits) - scale
	fraction := strings.TrimRight(digits[point:], "0")
	if fraction == "" {
		fraction = "0"
	}
	if negative {
		return "-" + digits[:point] + "." + fraction
	}
	return digits[:point] + "." + fraction
}

// SpellDateTime returns the canonical xsd:dateTime, in UTC, for microseconds
// since 1970.
func SpellDateTime(micros int64) string {
	return time.UnixMicro(micros).UTC().Format(time.RFC3339Nano)
}

// SpellDate returns the canonical xsd:date, without a zone, of the day in UTC
// that holds an instant.
func SpellDate(micros int64) string {
	return time.UnixMicro(micros).UTC().Format(time.DateOnly)
}
