package sqltree

// Func is an operator or a function with one meaning on every backend that has
// it. Unless its comment says otherwise, a NULL argument gives NULL.
type Func uint8

// Logic and comparison. The constructors in this package build the first group.
const (
	AndFunc Func = iota
	OrFunc
	NotFunc
	IsNullFunc
	NotNullFunc
	CoalesceFunc // of values, or of conditions
	CaseFunc     // condition, result, ... and then the ELSE, if the count is odd
	InFunc       // the value, and then the list

	Equal
	NotEqual
	Less
	LessOrEqual
	Greater
	GreaterOrEqual
	NullIf
	Unindexed // a column, with the hint that its index is not the one to use
	CondToInt // 1, 0 or NULL

	// Numbers. The caller rules out overflow.

	Add
	Subtract
	Multiply
	MultiplyExact // where an operand is an Exact
	Divide        // of doubles, or of integers towards zero; the divisor is not 0
	DivideExact   // truncated at 18 fractional digits; NULL for a divisor of 0
	Abs
	Floor // of an Exact or a Double
	Ceil
	Truncate
	ToInteger // of a boolean column, or of at most nine digits
	Widen     // an Integer that the backend may hold in fewer bits
	ToExact
	ToDouble
	ToFloat      // rounds to single precision, and gives that as a Double
	RoundDouble  // the nearest Integer
	ToInstant    // of a date column
	FarApart     // whether two instants differ by more than 14 hours
	Random       // a Double from 0 up to 1, new for each row
	RandomUUID   // likewise, as text
	IntegerText  // canonical spellings, as termcode.Coded defines them
	DecimalText  // of an Exact
	ScaledText   // of a decimal held as an Integer: that, 10^scale, the scale
	DoubleText   // of a stored double, which has at most 15 digits
	FloatText    // of a stored float, which has at most 6
	DateTimeText // of an Instant
	DateText
	ExactToText // the digits of an Exact, in any spelling

	// Text. Positions count characters from 1.

	Concat
	Length
	Substr     // text, start, length; both at least 0
	SubstrFrom // text, start
	Position   // of the second argument in the first, or 0
	StartsWith
	EndsWith
	LowerASCII
	Char      // the capital letter with a code
	CharCode  // the code of the first character
	WidenText // the text, as a column that can take any other
	Ordinal   // the text, ordered by code point
	Unpadded  // only where = ignores trailing spaces: text for which it does not
	Matches   // text, a pattern from the dialect's Pattern
	TermHash  // termcode.Hash
	MD5       // hexadecimal digests of UTF-8
	SHA256
	SHA384
	SHA512
	IRISafe  // iri.Safe
	Escape   // termcode.Escape, of the text of a table that is not ours
	Unescape // its inverse

	// SPARQL's semantics run inside the database. Terms are packed text.

	GoEval       // an expression over ?v0, ?v1, ..., and then those terms
	GoDraw       // likewise, for an expression that is not deterministic
	GoTest       // likewise, as a condition
	GoSortKey    // bytes in the order of ORDER BY; empty for NULL
	GoPack       // the literal with a lexical form that has no escapes, and a datatype
	GoDoubleText // the canonical spelling of any double

	// Aggregates, which skip NULLs.

	Count // of rows, if it has no argument
	Sum
	SumDoubles // by plain addition, one value at a time
	Min
	Max
	JoinText  // text, separator
	First     // the value, NULL or not, of the first row in the given order
	RowNumber // a window function over all rows

	// Aggregates of packed terms, which take NULL for unbound. The arguments
	// are the term, 1 or 0 for DISTINCT, and a separator.

	GoSum
	GoMin
	GoMax
	GoConcat
)
