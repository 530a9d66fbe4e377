package termcode

import (
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
)

func typed(lexical, local string) rdf.Term { return rdf.NewLiteral(lexical, rdf.XSDNamespace+local) }

var examples = []struct {
	lexical, local string
	want           Coded
}{
	{"-12", "integer", Coded{Class: Integer, Canonical: true, Digits: 2, Unscaled: -12, Double: -12}},
	{"0", "integer", Coded{Class: Integer, Canonical: true}},
	{"-0", "integer", Coded{Class: Integer}},
	{"+007", "byte", Coded{Class: DerivedInteger, Digits: 1, Unscaled: 7, Double: 7}},
	{"128", "byte", Coded{Class: Malformed}},
	{"10000000000000000000", "integer", Coded{Class: Integer, Canonical: true, Digits: 20, Double: 1e19}},
	{"100000000000000000000", "integer", Coded{Class: Integer, Wide: true, Digits: 21}},
	{"0.5", "decimal", Coded{Class: Decimal, Canonical: true, Scale: 1, Unscaled: 5, Double: 0.5}},
	{"12.50", "decimal", Coded{Class: Decimal, Digits: 2, Scale: 1, Unscaled: 125, Double: 12.5}},
	{"12", "decimal", Coded{Class: Decimal, Digits: 2, Unscaled: 12, Double: 12}},
	{"0.0000000000000000001", "decimal", Coded{Class: Decimal, Wide: true, Scale: 19}},
	{"-1.25E2", "double", Coded{Class: Double, Canonical: true, Double: -125}},
	{"1.0E-400", "double", Coded{Class: Double}},
	{"-0.0E0", "double", Coded{Class: Double, Wide: true}},
	{"NaN", "double", Coded{Class: Double, Wide: true}},
	{"1.0E31", "double", Coded{Class: Double, Wide: true}},
	{"1.0E-1", "float", Coded{Class: Float, Canonical: true, Double: float64(float32(0.1))}},
	{"1.234567E6", "float", Coded{Class: Float, Double: 1234567}},
	{"true", "boolean", Coded{Class: Boolean, Canonical: true, Unscaled: 1}},
	{"0", "boolean", Coded{Class: Boolean}},
	{"1970-01-01T00:00:01.25Z", "dateTime", Coded{Class: DateTime, Canonical: true, Unscaled: 1_250_000}},
	{"1970-01-01T00:00:00+00:01", "dateTime", Coded{Class: DateTime, Unscaled: -60_000_000}},
	{"1970-01-01T00:00:00", "dateTime", Coded{Class: LocalDateTime}},
	{"1970-01-01T24:00:00Z", "dateTime", Coded{Class: DateTime, Wide: true}},
	{"1970-01-01T00:00:00.0000001Z", "dateTime", Coded{Class: DateTime, Wide: true}},
	{"0001-01-01T00:00:00+01:00", "dateTime", Coded{Class: DateTime, Wide: true}},
	{"10000-01-01T00:00:00+01:00", "dateTime", Coded{Class: DateTime, Wide: true}},
	{"1970-01-02", "date", Coded{Class: LocalDate, Canonical: true, Unscaled: 86400e6}},
	{"1970-01-01Z", "date", Coded{Class: Date}},
	{"2023-02-29", "date", Coded{Class: Other}},
	{"P1D", "duration", Coded{Class: Other}},
	{"a b", "string", Coded{Class: String}},
}

func TestEncode(t *testing.T) {
	for _, e := range examples {
		term, want := typed(e.lexical, e.local), e.want
		if want.Lexical = e.lexical; Tagged.Has(want.Class) {
			want.Tag = term.Datatype
		}
		if got := Encode(term); got != want {
			t.Errorf("%v gives %+v, want %+v", term, got, want)
		}
		checkLiteral(t, e.lexical)
	}
}

// checkLiteral reads text as each datatype, and compares with package xsd.
func checkLiteral(t *testing.T, text string) {
	t.Helper()
	for _, local := range []string{"integer", "decimal", "double", "float", "boolean", "dateTime", "date",
		"unsignedByte"} {
		term := typed(text, local)
		c := Encode(term)
		if back, err := Unpack(c.Packed()); back != term || err != nil {
			t.Fatalf("%v comes back as %v: %v", term, back, err)
		}
		canonical, wellFormed := spelledByXSD(t, local, c)
		if wellFormed == Opaques.Has(c.Class) {
			t.Fatalf("%v has the class %d", term, c.Class)
		}
		if wellFormed && !c.Wide && c.Canonical != (canonical == text) {
			t.Fatalf("%v is spelled %q, and gives %+v", term, canonical, c)
		}
	}
}

func spelledByXSD(t *testing.T, local string, c Coded) (canonical string, wellFormed bool) {
	t.Helper()
	short := func(text string, digits int) string {
		if mantissa, _, _ := strings.Cut(strings.TrimPrefix(text, "-"), "E"); len(mantissa) > digits+1 {
			return ""
		}
		return text
	}
	switch local {
	case "double":
		value, ok := xsd.ParseDouble(c.Lexical)
		return short(xsd.FormatDouble(value), 15), ok
	case "float":
		value, ok := xsd.ParseFloat(c.Lexical)
		return short(xsd.FormatFloat(value), 6), ok
	case "boolean":
		value, ok := xsd.ParseBoolean(c.Lexical)
		return strconv.FormatBool(value), ok
	case "date":
		_, ok := xsd.ParseDate(c.Lexical)
		return SpellDate(c.Unscaled), ok
	case "dateTime":
		value, ok := xsd.ParseDateTime(c.Lexical)
		if ok && !c.Wide && value.Instant().Cmp(xsd.NewDecimal(c.Unscaled, 6)) != 0 {
			t.Fatalf("the instant of %+v is wrong", c)
		}
		return SpellDateTime(c.Unscaled), ok
	case "decimal":
		digits, ok := xsd.ScanDecimal(c.Lexical)
		if ok && !c.Wide {
			exact, _ := xsd.ScanDecimal(c.ExactText())
			nearest := digits.Decimal().Float64()
			fits := c.Digits+c.Scale <= MaxUnscaledDigits
			if exact != digits || math.Float64bits(c.Double) != math.Float64bits(nearest) ||
				fits && SpellDecimal(c.Unscaled, c.Scale) != digits.DecimalString() {
				t.Fatalf("the value of %+v is wrong", c)
			}
		}
		return digits.DecimalString(), ok
	case "integer":
		digits, ok := xsd.ScanInteger(c.Lexical)
		return digits.IntegerString(), ok
	default:
		derived, _ := xsd.DerivedInteger(rdf.XSDNamespace + local)
		digits, ok := derived.Scan(c.Lexical)
		return digits.IntegerString(), ok
	}
}

func TestMutatedLiteralsAgreeWithXSD(t *testing.T) {
	const alphabet = "000112599+-.EeZT: "
	random := rand.New(rand.NewPCG(1, 1))
	for range 30_000 {
		text := examples[random.IntN(len(examples))].lexical
		for range 1 + random.IntN(2) {
			at, letter := random.IntN(len(text)+1), random.IntN(len(alphabet))
			text = text[:at] + alphabet[letter:letter+random.IntN(2)] + text[min(len(text), at+random.IntN(2)):]
		}
		checkLiteral(t, text)
	}
}

func FuzzEncode(f *testing.F) {
	for _, e := range examples {
		f.Add(e.lexical)
	}
	f.Fuzz(checkLiteral)
}

func TestEscapeKeepsOrder(t *testing.T) {
	texts := []string{"", "\x00", "\x00\x00", "\x00\x02", "\x01", "\x01\x00", "\x01\x01", "\x01\x02", "\x02", "a",
		"a\x00", "a\x01", "ab"}
	for i, text := range texts {
		escaped := Escape(text)
		if Unescape(escaped) != text || strings.Contains(escaped, "\x00") || i > 0 && Escape(texts[i-1]) >= escaped {
			t.Errorf("%q is escaped as %q", text, escaped)
		}
		if got := Encode(rdf.NewString(text)).Profile().Escaped; got != (escaped != text) {
			t.Errorf("the profile of %q has Escaped = %v", text, got)
		}
	}
}

func TestPackedTextAndHashAreFixed(t *testing.T) {
	c := Encode(rdf.NewLangString("a b", "en"))
	if c.Packed() != "Nen a b" || string(c.AppendPacked(nil)) != "Nen a b" {
		t.Errorf("the packed text is %q", c.Packed())
	}
	if got := uint64(Hash("abc")); got != 0xba7816bf8f01cfea {
		t.Errorf("the hash is %x", got)
	}
	for _, bad := range []string{"", " a", "Ba", "@ a", "Q a"} {
		if _, err := Unpack(bad); err == nil {
			t.Errorf("%q was unpacked", bad)
		}
	}
}

func TestOrdinaryTermsNeedNoAllocation(t *testing.T) {
	terms := []rdf.Term{
		rdf.NewIRI("urn:a"), rdf.NewLangString("a", "en"), typed("12", "int"), typed("12.50", "decimal"),
		typed("1.5E3", "double"), typed("2024-01-31T10:00:00Z", "dateTime"), typed("2024-01-31", "date"),
	}
	for _, term := range terms {
		if allocations := testing.AllocsPerRun(10, func() { Encode(term) }); allocations > 0 {
			t.Errorf("%v takes %v allocations", term, allocations)
		}
	}
}
