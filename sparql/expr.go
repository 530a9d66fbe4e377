package sparql

import "github.com/relrdf/relrdf/rdf"

// Expr is an expression: a Var, a Constant, a *Call or an *Exists.
type Expr interface{ expr() }

// Constant is a term in an expression.
type Constant struct{ Term rdf.Term }

// Call applies an operator or a function.
type Call struct {
	Op   Op
	Args []Expr
	// IRI is the function's IRI for OpFunction, and the base IRI for OpIRI.
	IRI string
}

// Exists is EXISTS. NOT EXISTS is an OpNot around it.
type Exists struct{ Pattern Pattern }

func (Var) expr()      {}
func (Constant) expr() {}
func (*Call) expr()    {}
func (*Exists) expr()  {}

// Conjunction returns an expression that is true where all the conditions are, or nil if there are none.
func Conjunction(conditions []Expr) Expr {
	switch len(conditions) {
	case 0:
		return nil
	case 1:
		return conditions[0]
	}
	return &Call{Op: OpAnd, Args: conditions}
}

// Op names an operator or a built-in function.
type Op string

// Volatile reports whether a function gives a new value at each call.
func (op Op) Volatile() bool { return op == OpRand || op == OpUUID || op == OpStrUUID || op == OpBNode }

// These are the operators. OpOr and OpAnd take two or more arguments; OpIn and OpNotIn
// take the tested value and then the list.
const (
	OpOr             Op = "||"
	OpAnd            Op = "&&"
	OpNot            Op = "!"
	OpEqual          Op = "="
	OpNotEqual       Op = "!="
	OpLess           Op = "<"
	OpLessOrEqual    Op = "<="
	OpGreater        Op = ">"
	OpGreaterOrEqual Op = ">="
	OpIn             Op = "IN"
	OpNotIn          Op = "NOT IN"
	OpAdd            Op = "+"
	OpSubtract       Op = "-"
	OpMultiply       Op = "*"
	OpDivide         Op = "/"
	OpUnaryPlus      Op = "unary +"
	OpUnaryMinus     Op = "unary -"
)

// These are the functions. OpFunction stands for any function that is named by an IRI, such as a cast.
const (
	OpFunction     Op = "FUNCTION"
	OpBound        Op = "BOUND"
	OpIf           Op = "IF"
	OpCoalesce     Op = "COALESCE"
	OpSameTerm     Op = "SAMETERM"
	OpIsIRI        Op = "ISIRI"
	OpIsBlank      Op = "ISBLANK"
	OpIsLiteral    Op = "ISLITERAL"
	OpIsNumeric    Op = "ISNUMERIC"
	OpStr          Op = "STR"
	OpLang         Op = "LANG"
	OpDatatype     Op = "DATATYPE"
	OpIRI          Op = "IRI"
	OpBNode        Op = "BNODE"
	OpStrDT        Op = "STRDT"
	OpStrLang      Op = "STRLANG"
	OpUUID         Op = "UUID"
	OpStrUUID      Op = "STRUUID"
	OpStrLen       Op = "STRLEN"
	OpSubStr       Op = "SUBSTR"
	OpUCase        Op = "UCASE"
	OpLCase        Op = "LCASE"
	OpStrStarts    Op = "STRSTARTS"
	OpStrEnds      Op = "STRENDS"
	OpContains     Op = "CONTAINS"
	OpStrBefore    Op = "STRBEFORE"
	OpStrAfter     Op = "STRAFTER"
	OpEncodeForURI Op = "ENCODE_FOR_URI"
	OpConcat       Op = "CONCAT"
	OpLangMatches  Op = "LANGMATCHES"
	OpRegex        Op = "REGEX"
	OpReplace      Op = "REPLACE"
	OpAbs          Op = "ABS"
	OpRound        Op = "ROUND"
	OpCeil         Op = "CEIL"
	OpFloor        Op = "FLOOR"
	OpRand         Op = "RAND"
	OpNow          Op = "NOW"
	OpYear         Op = "YEAR"
	OpMonth        Op = "MONTH"
	OpDay          Op = "DAY"
	OpHours        Op = "HOURS"
	OpMinutes      Op = "MINUTES"
	OpSeconds      Op = "SECONDS"
	OpTimezone     Op = "TIMEZONE"
	OpTZ           Op = "TZ"
	OpMD5          Op = "MD5"
	OpSHA1         Op = "SHA1"
	OpSHA256       Op = "SHA256"
	OpSHA384       Op = "SHA384"
	OpSHA512       Op = "SHA512"
)
