package physical

import (
	"crypto/sha256"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/schema"
)

const (
	maxStoreSlug = 20
	// nameSuffixRoom leaves room for the number that makes a name unique.
	nameSuffixRoom = 7
)

var plainStoreName = regexp.MustCompile(`^[a-z0-9]+(_[a-z0-9]+)*$`)

// NamePrefix returns the prefix of the names of all tables, indexes and SQL views of a store. It is lower-case
// ASCII, and is different for each store.
func NamePrefix(store string) string {
	if len(store) <= maxStoreSlug && plainStoreName.MatchString(store) {
		return "rdf_" + store + "_"
	}
	ascii := strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII {
			return -1
		}
		return unicode.ToLower(r)
	}, store)
	sum := sha256.Sum256([]byte(store))
	// No plain name has a double underscore.
	return fmt.Sprintf("rdf_%s__%x_", clipName(nameWords(ascii), 10), sum[:5])
}

// LayoutTable returns the name of the table that holds a store's physical schema, which includes the names of
// all its other tables.
func LayoutTable(store string) string { return NamePrefix(store) + "_layout" }

// Names is the set of SQL names that are taken. They are kept in lower case, because some databases ignore
// case.
type Names map[string]bool

// claim returns a free name that is as close to the wanted one as can be.
func (taken Names) claim(wanted string) string {
	name := clipName(wanted, dialect.MaxIdentifier)
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = clipName(wanted, dialect.MaxIdentifier-nameSuffixRoom) + "_" + strconv.Itoa(n)
	}
	taken[strings.ToLower(name)] = true
	return name
}

// nameFor spells a name in ASCII for a database that needs it: accents go, and
// other characters become their codes.
func nameFor(d dialect.Dialect, name string) string {
	if !d.Limits().ASCIINames {
		return name
	}
	var ascii strings.Builder
	for _, r := range name {
		if base := norm.NFD.String(string(r))[0]; base <= unicode.MaxASCII {
			ascii.WriteByte(base)
		} else {
			fmt.Fprintf(&ascii, "u%04x", r)
		}
	}
	return ascii.String()
}

func clipName(name string, bytes int) string {
	return strings.ToValidUTF8(name[:min(len(name), bytes)], "")
}

// nameWords keeps the letters and digits of text, joined by underscores. The
// names of MySQL end with the Basic Multilingual Plane.
func nameWords(text string) string {
	separates := func(r rune) bool { return r > 0xFFFF || !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return strings.Join(strings.FieldsFunc(text, separates), "_")
}

// LocalName returns the part of a term that can stand for it in a SQL name.
func LocalName(term rdf.Term) string {
	text := term.Value
	if term.Kind == rdf.IRI {
		text = strings.TrimRight(text, "/#:")
		text = text[strings.LastIndexAny(text, "/#:")+1:]
	}
	const longest = schema.MaxAttributeNameLength
	if name := clipName(nameWords(clipName(text, 4*longest)), longest); name != "" {
		return strings.Clone(name)
	}
	return "term"
}
