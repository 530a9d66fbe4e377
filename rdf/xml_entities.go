package rdf

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/relrdf/relrdf/internal/size"
)

// Entities may expand to entityAllowance bytes, plus entityGrowth for each byte
// read. That is ample for their usual job of abbreviating namespaces.
const (
	entityAllowance = 16 << 20
	entityGrowth    = 20
	entityNesting   = 32
)

var (
	predefinedEntities = map[string]rune{"lt": '<', "gt": '>', "amp": '&', "quot": '"', "apos": '\''}
	entityDeclaration  = regexp.MustCompile(`^<!ENTITY\s+(%\s+)?([^\s"'%]+)\s+` +
		`(?:"([^"]*)"\s*>$|'([^']*)'\s*>$|(SYSTEM|PUBLIC)\s)`)
	characterReference = regexp.MustCompile(`&#[^;&]*;`)
	attributeSpaces    = strings.NewReplacer("\t", " ", "\n", " ", "\r", " ")
)

type entity struct {
	text     string
	external bool
}

// entities are those that a document declares.
type entities struct {
	declared map[string]entity
	budget   int64 // bytes of expansion so far allowed, beyond entityAllowance
}

// scanDoctype reads the internal subset and returns the token's length. An
// external subset is never read.
func (l *xmlLexer) scanDoctype() int {
	at := l.findUnquoted(0, '[', '>')
	if l.rest()[at] == '>' {
		return at + 1
	}
	for at++; ; {
		at = l.skipSpace(at)
		switch s := l.rest()[at:]; {
		case s == "":
			if !l.extend() {
				l.fail("the file ends inside the DOCTYPE")
			}
		case s[0] == ']':
			return l.find(at, ">") + 1
		case s[0] == '%':
			l.failAt(at, "parameter entities are not supported")
		case strings.HasPrefix(s, "<!--"):
			at = l.find(at+4, "-->") + 3
		case strings.HasPrefix(s, "<?"):
			at = l.find(at+2, "?>") + 2
		case strings.HasPrefix(s, "<!"):
			end := l.findUnquoted(at, '>', '>') + 1
			l.markupDeclaration(at, end)
			at = end
		default:
			l.failAt(at, "expected a declaration or ']' in the DOCTYPE")
		}
	}
}

func (l *xmlLexer) markupDeclaration(at, end int) {
	l.checkCharacters(at, end)
	declaration := normalizeLineEnds(l.rest()[at:end])
	if strings.HasPrefix(declaration, "<!ATTLIST") && strings.ContainsAny(declaration, `"'`) {
		l.failAt(at, "default attribute values are not supported")
	}
	if !strings.HasPrefix(declaration, "<!ENTITY") {
		return
	}
	match := entityDeclaration.FindStringSubmatch(declaration)
	if match == nil {
		l.failAt(at, "malformed entity declaration")
	}
	parameter, name, text, external := match[1] != "", match[2], match[3]+match[4], match[5] != ""
	if _, repeated := l.declared[name]; repeated || parameter {
		return
	}
	text = characterReference.ReplaceAllStringFunc(text, func(reference string) string {
		r, err := referencedCharacter(reference[1 : len(reference)-1])
		if err != nil {
			l.failAt(at, "%v", err)
		}
		return string(r)
	})
	l.declared[name] = entity{text, external}
}

// referencedCharacter decodes "#38" or "#x26".
func referencedCharacter(name string) (rune, error) {
	digits, base := name[1:], 10
	if strings.HasPrefix(digits, "x") {
		digits, base = digits[1:], 16
	}
	code, err := strconv.ParseUint(digits, base, 21)
	if r := rune(code); err == nil && utf8.ValidRune(r) && isXMLChar(r) {
		return r, nil
	}
	return 0, fmt.Errorf("%.40q is not an XML character", "&"+name+";")
}

// decode returns the value of a stretch of the token: text, or an attribute.
func (l *xmlLexer) decode(from, to int, attribute bool) string {
	l.checkCharacters(from, to)
	raw := l.rest()[from:to]
	if strings.IndexByte(raw, '&') < 0 {
		return normalize(raw, attribute, 0)
	}
	var out strings.Builder
	if offset, err := l.expand(&out, raw, attribute, 0); err != nil {
		l.failAt(from+offset, "%v", err)
	}
	return out.String()
}

func normalize(text string, attribute bool, depth int) string {
	if depth == 0 { // an entity's line ends were dealt with when it was declared
		text = normalizeLineEnds(text)
	}
	if attribute {
		return attributeSpaces.Replace(text)
	}
	return text
}

// expand writes raw with its references replaced. With an error comes the
// offset of the reference.
func (l *xmlLexer) expand(out *strings.Builder, raw string, attribute bool, depth int) (int, error) {
	for rest := raw; ; {
		text, reference, found := strings.Cut(rest, "&")
		out.WriteString(normalize(text, attribute, depth))
		l.checkLength(out.Len())
		if !found {
			return 0, nil
		}
		var name string
		name, rest, found = strings.Cut(reference, ";")
		var err error
		if found && (isNCName(name) || strings.HasPrefix(name, "#")) {
			err = l.expandReference(out, name, attribute, depth)
		} else {
			err = errBareAmpersand
		}
		if err != nil {
			return len(raw) - len(reference) - 1, err
		}
	}
}

var errBareAmpersand = errors.New("'&' must be written &amp;")

func (l *xmlLexer) expandReference(out *strings.Builder, name string, attribute bool, depth int) error {
	if name[0] == '#' {
		r, err := referencedCharacter(name)
		out.WriteRune(r)
		return err
	}
	if r, ok := predefinedEntities[name]; ok {
		out.WriteRune(r)
		return nil
	}
	entity, declared := l.declared[name]
	l.budget -= int64(len(entity.text))
	switch {
	case !declared:
		return fmt.Errorf("entity &%.40s; is not declared", name)
	case entity.external:
		return fmt.Errorf("entity &%.40s; is external, and external entities are never read", name)
	case strings.Contains(entity.text, "<"):
		return fmt.Errorf("entity &%.40s; holds markup, which is not supported", name)
	case depth == entityNesting:
		return fmt.Errorf("entity &%.40s; refers to itself, or entities nest deeper than the limit of %d",
			name, entityNesting)
	case l.budget < -entityAllowance:
		return fmt.Errorf("entities expand past the limit of %s plus %d times the text read",
			size.Format(entityAllowance), entityGrowth)
	}
	_, err := l.expand(out, entity.text, attribute, depth+1)
	return err
}
