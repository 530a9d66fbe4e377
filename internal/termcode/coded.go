package termcode

// Limits of the values that every backend holds and computes with safely.
const (
	// MaxDigits and MaxScale bound an integer or decimal that is not wide.
	MaxDigits = 20
	MaxScale  = 18
	// MaxExponent bounds a float or double that is not wide: it is +0, or its
	// magnitude lies between 1e-30 and 1e30.
	MaxExponent = 30
)

// Coded is a term taken apart into the columns of the dictionary.
type Coded struct {
	Class Class
	// Lexical is the term's Value, escaped. Tag is its language or datatype,
	// escaped, if the class is Tagged, and else empty.
	Lexical, Tag string
	// Wide marks a well-formed value that SQL is not trusted with: a number
	// past the limits above, NaN, INF, -0, or a time outside the years 1 to
	// 9999 (as written or in UTC), finer than a microsecond, or at 24:00:00.
	// Of the fields below it has Digits and Scale alone.
	Wide bool
	// Canonical is set where SQL can spell the term from its value alone:
	//
	//	integer        -12
	//	decimal        -12.0, 0.5
	//	double, float  -1.25E2, 0.0E0; with at most 15 digits, or 6 for a float
	//	boolean        true, false
	//	dateTime       2024-01-31T10:00:00Z, 2024-01-31T10:00:00.25Z
	//	date           2024-01-31
	Canonical bool
	// Digits and Scale count the digits that the value of an integer or decimal
	// needs before and after the point.
	Digits, Scale int
	// Unscaled is an integer's or decimal's value times 10^Scale, if Digits and
	// Scale add up to at most 18; or a boolean as 0 or 1; or a time's first
	// instant in microseconds since 1970, taking a missing zone as UTC.
	Unscaled int64
	// Double is the float64 nearest to any number.
	Double float64
}
