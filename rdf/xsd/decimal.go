package xsd

import (
	"cmp"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/cockroachdb/apd/v3"
)

// QuotientScale is the number of fractional digits at which Quo truncates.
const QuotientScale = 18

// smallDigits is the number of digits that always fit an int64.
const smallDigits = 18

var powersOfTen = func() (powers [smallDigits + 1]int64) {
	powers[0] = 1
	for i := 1; i < len(powers); i++ {
		powers[i] = powers[i-1] * 10
	}
	return powers
}()

// Decimal is an exact integer or decimal of any size. It is immutable, and the
// zero value is 0. Compare values with Cmp, not with ==.
type Decimal struct {
	// The value is the coefficient divided by 10^scale. The coefficient is big
	// if that is set, and else small, which is never math.MinInt64.
	small int64
	big   *apd.BigInt
	scale int
}

// NewDecimal returns unscaled / 10^scale. The scale must not be negative.
func NewDecimal(unscaled int64, scale int) Decimal {
	if unscaled == math.MinInt64 {
		return Decimal{big: apd.NewBigInt(unscaled), scale: scale}
	}
	return Decimal{small: unscaled, scale: scale}
}

func fromBig(coefficient *apd.BigInt, scale int) Decimal {
	if coefficient.IsInt64() {
		return NewDecimal(coefficient.Int64(), scale)
	}
	return Decimal{big: coefficient, scale: scale}
}

// Decimal returns the value as a Decimal, for arithmetic.
func (d Digits) Decimal() Decimal {
	if n, ok := d.Unscaled(); ok {
		return Decimal{small: n, scale: len(d.Fraction)}
	}
	coefficient := new(apd.BigInt)
	coefficient.SetString(d.Whole+d.Fraction, 10)
	if d.Negative {
		coefficient.Neg(coefficient)
	}
	return fromBig(coefficient, len(d.Fraction))
}

// Digits returns the value's decimal digits, from which it can be formatted.
func (d Decimal) Digits() Digits {
	var text string
	if d.big != nil {
		text = d.big.String()
	} else {
		text = strconv.FormatInt(d.small, 10)
	}
	negative, text := cutSign(text)
	if len(text) < d.scale {
		text = strings.Repeat("0", d.scale-len(text)) + text
	}
	point := len(text) - d.scale
	return newDigits(negative, text[:point], text[point:])
}

// LongerThan reports whether the value needs more than limit digits, counting
// both sides of the point.
func (d Decimal) LongerThan(limit int) bool {
	bound := smallDigits + 1
	if d.big != nil {
		bound = d.big.BitLen()/3 + 1
	}
	if max(bound, d.scale) <= limit {
		return false
	}
	digits := d.Digits()
	return len(digits.Whole)+len(digits.Fraction) > limit
}

// smallAt returns the coefficient at a scale no lower than d's, if it is small.
func (d Decimal) smallAt(scale int) (int64, bool) {
	shift := scale - d.scale
	if d.big != nil || shift > smallDigits {
		return 0, false
	}
	if shift == 0 {
		return d.small, true
	}
	return multiplySmall(d.small, powersOfTen[shift])
}

// bigAt returns a fresh copy of the coefficient at a scale no lower than d's.
func (d Decimal) bigAt(scale int) *apd.BigInt {
	coefficient := apd.NewBigInt(d.small)
	if d.big != nil {
		coefficient.Set(d.big)
	}
	if scale > d.scale {
		coefficient.Mul(coefficient, bigPowerOfTen(scale-d.scale))
	}
	return coefficient
}

func bigPowerOfTen(n int) *apd.BigInt {
	if n <= smallDigits {
		return apd.NewBigInt(powersOfTen[n])
	}
	return new(apd.BigInt).Exp(apd.NewBigInt(10), apd.NewBigInt(int64(n)), nil)
}

func multiplySmall(a, b int64) (int64, bool) {
	high, low := bits.Mul64(uint64(max(a, -a)), uint64(max(b, -b)))
	return a * b, high == 0 && low <= math.MaxInt64
}

// Sign returns -1, 0 or 1.
func (d Decimal) Sign() int {
	if d.big != nil {
		return d.big.Sign()
	}
	return cmp.Compare(d.small, 0)
}

// Cmp returns -1, 0 or 1 as d is less than, equal to or more than other.
func (d Decimal) Cmp(other Decimal) int {
	scale := max(d.scale, other.scale)
	if a, ok := d.smallAt(scale); ok {
		if b, ok := other.smallAt(scale); ok {
			return cmp.Compare(a, b)
		}
	}
	return d.bigAt(scale).Cmp(other.bigAt(scale))
}

// Neg returns -d.
func (d Decimal) Neg() Decimal {
	if d.big != nil {
		return Decimal{big: new(apd.BigInt).Neg(d.big), scale: d.scale}
	}
	return Decimal{small: -d.small, scale: d.scale}
}

// Add returns d + other.
func (d Decimal) Add(other Decimal) Decimal {
	scale := max(d.scale, other.scale)
	if a, ok := d.smallAt(scale); ok {
		if b, ok := other.smallAt(scale); ok && (a+b > a) == (b > 0) {
			return NewDecimal(a+b, scale)
		}
	}
	sum := d.bigAt(scale)
	return fromBig(sum.Add(sum, other.bigAt(scale)), scale)
}

// Sub returns d - other.
func (d Decimal) Sub(other Decimal) Decimal { return d.Add(other.Neg()) }

// Mul returns d * other.
func (d Decimal) Mul(other Decimal) Decimal {
	scale := d.scale + other.scale
	if d.big == nil && other.big == nil {
		if product, ok := multiplySmall(d.small, other.small); ok {
			return NewDecimal(product, scale)
		}
	}
	product := d.bigAt(d.scale)
	return fromBig(product.Mul(product, other.bigAt(other.scale)), scale)
}

// Quo returns d / other, truncated towards zero at QuotientScale fractional
// digits. It fails if other is zero.
func (d Decimal) Quo(other Decimal) (Decimal, bool) {
	if other.Sign() == 0 {
		return Decimal{}, false
	}
	scale := max(d.scale, other.scale)
	if a, ok := d.smallAt(scale); ok {
		if b, ok := other.smallAt(scale); ok && a%b == 0 {
			return NewDecimal(a/b, 0), true
		}
	}
	quotient := d.bigAt(scale + QuotientScale)
	return fromBig(quotient.Quo(quotient, other.bigAt(scale)), QuotientScale), true
}

// Trunc drops the fraction.
func (d Decimal) Trunc() Decimal {
	if d.big == nil && d.scale <= smallDigits {
		return Decimal{small: d.small / powersOfTen[d.scale]}
	}
	whole := d.bigAt(d.scale)
	return fromBig(whole.Quo(whole, bigPowerOfTen(d.scale)), 0)
}

// Floor returns the greatest integer that is not more than d.
func (d Decimal) Floor() Decimal {
	whole := d.Trunc()
	if whole.Cmp(d) > 0 {
		return whole.Add(Decimal{small: -1})
	}
	return whole
}

// Int64 returns the value, if it is an integer that fits.
func (d Decimal) Int64() (int64, bool) {
	whole := d
	if d.scale > 0 {
		if whole = d.Trunc(); whole.Cmp(d) != 0 {
			return 0, false
		}
	}
	if whole.big != nil {
		return whole.big.Int64(), whole.big.IsInt64()
	}
	return whole.small, true
}

// Float64 returns the nearest float64, which may be infinite.
func (d Decimal) Float64() float64 {
	// One division of two exactly held numbers rounds correctly.
	if d.big == nil && max(d.small, -d.small) <= 1<<53 && d.scale <= smallDigits {
		return float64(d.small) / float64(powersOfTen[d.scale])
	}
	return parseFloat(d.Digits().DecimalString(), 64)
}

// Float32 returns the nearest float32, which may be infinite.
func (d Decimal) Float32() float32 {
	if d.big == nil && max(d.small, -d.small) <= 1<<24 && d.scale <= 10 {
		return float32(d.small) / float32(powersOfTen[d.scale])
	}
	return float32(parseFloat(d.Digits().DecimalString(), 32))
}
