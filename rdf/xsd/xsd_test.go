package xsd

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestLexicalSpaces(t *testing.T) {
	derived := func(name string) func(string) bool {
		integerType, _ := DerivedInteger(Namespace + name)
		return accepts(integerType.Scan)
	}
	for name, c := range map[string]struct {
		accepts   func(string) bool
		good, bad string
	}{
		"integer": {accepts(ScanInteger), "0|-0|+007|123456789012345678901234567890",
			"|+|1.0| 1|1 |1_0|0x1|--1|١"},
		"decimal": {accepts(ScanDecimal), "1|1.|.5|-0.0|+01.10", "|.|-.|1e0|1.2.3|1,0|NaN"},
		"double": {accepts(ParseDouble), "1|1.e0|.5E-3|+INF|-INF|NaN|1e999|1e-99999999999999999999",
			"|e1|1e|1e1.0|inf|Infinity|+NaN|0x1p2|1_0| 1"},
		"boolean":         {accepts(ParseBoolean), "true|false|0|1", "|TRUE|01| true"},
		"byte":            {derived("byte"), "-128|127|+0127", "-129|128|1.0"},
		"unsignedLong":    {derived("unsignedLong"), "-0|18446744073709551615", "-1|18446744073709551616"},
		"negativeInteger": {derived("negativeInteger"), "-1|-99999999999999999999999", "0|-0|1"},
		"date": {
			accepts(ParseDate), "2024-02-29|2000-02-29Z|0000-02-29|-0004-02-29|12021-06-01+14:00|2024-01-01-13:59",
			"|2023-02-29|1900-02-29|2024-04-31|024-01-01|02024-01-01|+2024-01-01|2024-1-01|2024-00-01|2024-01-01+14:01|2024-01-01z|2024-01-01T00:00:00",
		},
		"dateTime": {
			accepts(ParseDateTime),
			"2024-01-01T00:00:00|2024-01-01T24:00:00.000Z|2024-01-01T23:59:59.1234567890123-00:00",
			"2024-01-01|2024-01-01T24:00:01|2024-01-01T24:00:00.1|2024-01-01T23:59:60|2024-01-01T00:00|2024-01-01T00:00:00.|2024-01-01 00:00:00|2024-01-01T00:00:00+01",
		},
	} {
		for want, texts := range map[bool]string{true: c.good, false: c.bad} {
			for text := range strings.SplitSeq(texts, "|") {
				if c.accepts(text) != want {
					t.Errorf("%s %q: got %t", name, text, !want)
				}
			}
		}
	}
}

func accepts[T any](parse func(string) (T, bool)) func(string) bool {
	return func(text string) bool {
		_, ok := parse(text)
		return ok
	}
}

func TestFloatsAreSpelledCanonically(t *testing.T) {
	for want, f := range map[string]float64{
		"1.25E2": 125, "0.0E0": 0, "-0.0E0": math.Copysign(0, -1), "1.0E-1": 0.1, "-1.0E100": -1e100,
		"5.0E-324": 5e-324,
		"INF":      math.Inf(1), "-INF": math.Inf(-1), "NaN": math.NaN(),
		"1.0000000149011612E-1": float64(float32(0.1)),
	} {
		if got := FormatDouble(f); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	if got := FormatFloat(0.1); got != "1.0E-1" {
		t.Errorf("got %s for the float 0.1", got)
	}
}

func TestDecimalsAgreeWithRationals(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	digits := func() string {
		text := make([]byte, []int{0, 0, 1, 2, 9, 17, 18, 19, 25}[random.IntN(9)])
		for i := range text {
			text[i] = "0012345678999"[random.IntN(13)]
		}
		return string(text)
	}
	draw := func() (Decimal, *big.Rat) {
		text := "0" + digits() + "." + digits() + "0"
		if random.IntN(8) == 0 {
			text = []string{"9223372036854775807", "9223372036854775808", "4611686018427387904", "1"}[random.IntN(4)]
		}
		text = []string{"", "-"}[random.IntN(2)] + text
		d, _ := ScanDecimal(text)
		r, _ := new(big.Rat).SetString(text)
		return d.Decimal(), r
	}
	unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(QuotientScale), nil)
	for range 10_000 {
		a, x := draw()
		b, y := draw()
		check := func(op string, got Decimal, want *big.Rat) {
			if r, _ := new(big.Rat).SetString(got.Digits().DecimalString()); r.Cmp(want) != 0 {
				t.Fatalf("%s of %v and %v: got %v, want %v", op, x, y, r, want)
			}
		}
		check("sum", a.Add(b), new(big.Rat).Add(x, y))
		check("difference", a.Sub(b), new(big.Rat).Sub(x, y))
		check("product", a.Mul(b), new(big.Rat).Mul(x, y))
		check("floor", a.Floor(), new(big.Rat).SetInt(new(big.Int).Div(x.Num(), x.Denom())))
		if quotient, ok := a.Quo(b); ok != (y.Sign() != 0) {
			t.Fatalf("%v / %v: got %t", x, y, ok)
		} else if ok {
			exact := new(big.Rat).Quo(x, y)
			scaled := new(big.Int).Mul(exact.Num(), unit)
			check("quotient", quotient, exact.SetFrac(scaled.Quo(scaled, exact.Denom()), unit))
		}
		f64, _ := x.Float64()
		f32, _ := x.Float32()
		_, fits := a.Int64()
		if a.Cmp(b) != x.Cmp(y) || a.Digits().Compare(b.Digits()) != x.Cmp(y) || a.Float64() != f64 ||
			a.Float32() != f32 ||
			fits != (x.IsInt() && x.Num().IsInt64()) {
			t.Fatalf("%v and %v compare or convert wrongly", x, y)
		}
	}
}

func TestTimes(t *testing.T) {
	for _, c := range []struct{ text, canonical, instant string }{
		{"1970-01-01T01:00:00.50+01:00", "1970-01-01T01:00:00.5+01:00", "0.5"},
		{"1969-12-31T23:59:59.75-00:00", "1969-12-31T23:59:59.75Z", "-0.25"},
		{"1999-12-31T24:00:00", "2000-01-01T00:00:00", "946684800.0"},
		{"-0001-12-31T24:00:00Z", "0000-01-01T00:00:00Z", "-62167219200.0"},
		// 10^18 cycles of 400 years, each of 12622780800 seconds.
		{"400000000000000001970-01-01T00:00:00Z", "400000000000000001970-01-01T00:00:00Z",
			"12622780800000000000000000000.0"},
		{"-399999999999999998030-01-01T00:00:00Z", "-399999999999999998030-01-01T00:00:00Z",
			"-12622780800000000000000000000.0"},
	} {
		parsed, _ := ParseDateTime(c.text)
		if canonical, instant := parsed.DateTimeString(),
			parsed.Instant().Digits().DecimalString(); canonical != c.canonical || instant != c.instant {
			t.Errorf("%s: got %s at %s", c.text, canonical, instant)
		}
	}
}

func FuzzCanonicalFormsReadBack(f *testing.F) {
	for _, seed := range []string{"-01.50", "1e-7", "2024-02-29T24:00:00+14:00", "-12345678-01-01Z"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if d, ok := ScanDecimal(text); ok {
			if again, _ := ScanDecimal(d.DecimalString()); again != d || d.Decimal().Digits() != d {
				t.Errorf("the decimal %q changed", text)
			}
		}
		if d, ok := ParseDouble(text); ok {
			if again, _ := ParseDouble(FormatDouble(d)); math.Float64bits(again) != math.Float64bits(d) {
				t.Errorf("the double %q changed", text)
			}
		}
		for _, parse := range []func(string) (Time, bool){ParseDateTime, ParseDate} {
			if parsed, ok := parse(text); ok {
				if again, ok := ParseDateTime(parsed.DateTimeString()); !ok ||
					again.Instant().Cmp(parsed.Instant()) != 0 {
					t.Errorf("the time %q changed", text)
				}
			}
		}
	})
}
