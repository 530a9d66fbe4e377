package rdf

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/relrdf/relrdf/internal/charset"
	"github.com/relrdf/relrdf/internal/lexical"
)

// maxContextTerms bounds json-gold's recursion through chained definitions.
const maxContextTerms = 100_000

// readJSON returns a document's value, with its strings masked, or nil for an
// empty document. It refuses what encoding/json would silently change: invalid
// UTF-8, half a surrogate pair and repeated keys.
func readJSON(input io.Reader, limits limits) (any, error) {
	input, encoding := charset.Unicode(input)
	data, err := io.ReadAll(io.LimitReader(input, int64(limits.jsonLD)+1))
	if err != nil {
		return nil, err
	}
	if len(data) > limits.jsonLD {
		return nil, &SyntaxError{Cause: fmt.Sprintf("JSON-LD is read in memory, and this is over the limit of %s", byteSize(limits.jsonLD))}
	}
	p := &jsonParser{text: strings.TrimPrefix(string(data), byteOrderMark), limits: limits}
	if i := invalidUTF8(p.text); i < len(p.text) {
		return nil, p.errorAt(i, "%s", invalidText(encoding, p.text[i]))
	}
	if strings.Trim(p.text, " \t\r\n") == "" {
		return nil, nil
	}
	// Only Unmarshal knows exactly where a syntax error is.
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(data[len(data)-len(p.text):], new(ignoredJSON))); ok {
		switch cause := syntax.Error(); {
		case strings.Contains(cause, "max depth"):
			return nil, p.errorAt(int(syntax.Offset)-1, "%s", limits.tooDeep())
		case strings.Contains(cause, "unexpected end"):
			return nil, p.errorAt(len(p.text), "%s", cause)
		default:
			return nil, p.errorAt(int(syntax.Offset)-1, "%s", cause)
		}
	}
	p.decoder = json.NewDecoder(strings.NewReader(p.text))
	p.decoder.UseNumber()
	return p.value(false)
}

type ignoredJSON struct{}

func (*ignoredJSON) UnmarshalJSON([]byte) error { return nil }

type jsonParser struct {
	text    string
	limits  limits
	decoder *json.Decoder
	start   int // of the last token, or of the separators before it
}

func (p *jsonParser) errorAt(offset int, format string, args ...any) error {
	return position{}.after(p.text[:offset]).errorf(format, args...)
}

func (p *jsonParser) errorAtToken(format string, args ...any) error {
	return p.errorAt(len(p.text)-len(strings.TrimLeft(p.text[p.start:], " \t\r\n,:")), format, args...)
}

func (p *jsonParser) value(inContext bool) (any, error) {
	p.start = int(p.decoder.InputOffset())
	token, err := p.decoder.Token()
	if err != nil {
		return nil, err
	}
	switch token := token.(type) {
	case json.Delim:
		if token == '{' {
			return p.object(inContext)
		}
		return p.array(inContext)
	case json.Number:
		if inContext { // json-gold wants @version as a float
			return token.Float64()
		}
	case string:
		if len(token) > p.limits.term {
			return nil, p.errorAtToken("%s", p.limits.tooLong())
		}
		if strings.Contains(token, "\uFFFD") && hasLoneSurrogate(p.text[p.start:p.decoder.InputOffset()]) {
			return nil, p.errorAtToken("the string holds half a surrogate pair")
		}
		return mask(token), nil
	}
	return token, nil
}

func (p *jsonParser) array(inContext bool) (any, error) {
	array := []any{}
	for p.decoder.More() {
		member, err := p.value(inContext)
		if err != nil {
			return nil, err
		}
		array = append(array, member)
	}
	_, err := p.decoder.Token()
	return array, err
}

func (p *jsonParser) object(inContext bool) (any, error) {
	object := map[string]any{}
	for p.decoder.More() {
		name, err := p.value(inContext)
		if err != nil {
			return nil, err
		}
		key := name.(string)
		if _, repeated := object[key]; repeated {
			return nil, p.errorAtToken("key %.200q is repeated", unmask(key))
		}
		if inContext && len(object) == maxContextTerms {
			return nil, p.errorAtToken("a context has more than the limit of %d terms", maxContextTerms)
		}
		if object[key], err = p.value(inContext || key == "@context"); err != nil {
			return nil, err
		}
	}
	_, err := p.decoder.Token()
	return object, err
}

var jsonEscape = regexp.MustCompile(`(?i)\\ud[89ab]..\\ud[c-f]..|\\(ud[89a-f])|\\.`)

func hasLoneSurrogate(raw string) bool {
	return slices.ContainsFunc(jsonEscape.FindAllStringSubmatch(raw, -1), func(match []string) bool { return match[1] != "" })
}

// appendCanonicalJSON spells a masked value as RFC 8785 does.
func appendCanonicalJSON(dst []byte, value any) ([]byte, error) {
	var err error
	switch value := value.(type) {
	case string:
		return appendCanonicalString(dst, unmask(value)), nil
	case json.Number:
		number, err := value.Float64()
		if err != nil {
			return nil, fmt.Errorf("the number %.40s is too large", value)
		} else if number == 0 { // even a negative one
			return append(dst, '0'), nil
		}
		return appendCanonicalJSON(dst, number)
	case []any:
		dst = append(dst, '[')
		for i := 0; i < len(value) && err == nil; i++ {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst, err = appendCanonicalJSON(dst, value[i])
		}
		return append(dst, ']'), err
	case map[string]any:
		keys := slices.SortedFunc(maps.Keys(value), func(a, b string) int {
			return slices.Compare(utf16.Encode([]rune(unmask(a))), utf16.Encode([]rune(unmask(b))))
		})
		dst = append(dst, '{')
		for i := 0; i < len(keys) && err == nil; i++ {
			if i > 0 {
				dst = append(dst, ',')
			}
			dst, err = appendCanonicalJSON(append(appendCanonicalString(dst, unmask(keys[i])), ':'), value[keys[i]])
		}
		return append(dst, '}'), err
	}
	text, err := json.Marshal(value)
	return append(dst, text...), err
}

func appendCanonicalString(dst []byte, s string) []byte {
	dst = append(dst, '"')
	for _, c := range []byte(s) {
		if i := strings.IndexByte("\b\t\n\f\r\"\\", c); i >= 0 {
			dst = append(dst, '\\', `btnfr"\`[i])
		} else if c < ' ' {
			dst = fmt.Appendf(dst, `\u%04x`, c)
		} else {
			dst = append(dst, c)
		}
	}
	return append(dst, '"')
}

// jsonNumberLiteral converts a native number as JSON-LD prescribes, except that
// digits alone stay an exact integer where a float would round them.
func jsonNumberLiteral(number json.Number, datatype string) (Term, error) {
	text := number.String()
	if kind, _ := lexical.Number(text); kind == lexical.Integer && text != "-0" && datatype != XSDDouble {
		return NewLiteral(text, cmp.Or(datatype, XSDInteger)), nil
	}
	value, err := number.Float64()
	if err != nil {
		return Term{}, fmt.Errorf("the number %.40s is too large", text)
	}
	if value == math.Trunc(value) && math.Abs(value) < 1e21 && datatype != XSDDouble {
		if text = strconv.FormatFloat(value, 'f', -1, 64); value == 0 {
			text = "0"
		}
		return NewLiteral(text, cmp.Or(datatype, XSDInteger)), nil
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(value, 'E', -1, 64), "E")
	if !strings.Contains(mantissa, ".") {
		mantissa += ".0"
	}
	power, _ := strconv.Atoi(exponent)
	return NewLiteral(mantissa+"E"+strconv.Itoa(power), cmp.Or(datatype, XSDDouble)), nil
}
