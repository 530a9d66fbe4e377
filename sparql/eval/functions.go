package eval

import (
	"crypto/md5"
	"crypto/sha1"
	"crypto/sha256"
	"crypto/sha512"
	"math/rand/v2"
	"strings"

	"github.com/google/uuid"

	"github.com/relrdf/relrdf/internal/termcode"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/rdf/xsd"
	"github.com/relrdf/relrdf/sparql"
)

var nullaryFunctions = map[sparql.Op]func(*Env) rdf.Term{
	sparql.OpNow:     (*Env).now,
	sparql.OpRand:    func(*Env) rdf.Term { return newFloat(termcode.Double, rand.Float64()).spell() },
	sparql.OpUUID:    func(*Env) rdf.Term { return rdf.NewIRI("urn:uuid:" + uuid.NewString()) },
	sparql.OpStrUUID: func(*Env) rdf.Term { return rdf.NewString(uuid.NewString()) },
}

// unaryFunctions are never given the zero term.
var unaryFunctions = map[sparql.Op]func(rdf.Term) rdf.Term{
	sparql.OpNot:          not,
	sparql.OpIsIRI:        func(t rdf.Term) rdf.Term { return boolean(t.Kind == rdf.IRI) },
	sparql.OpIsBlank:      func(t rdf.Term) rdf.Term { return boolean(t.Kind == rdf.Blank) },
	sparql.OpIsLiteral:    func(t rdf.Term) rdf.Term { return boolean(t.Kind == rdf.Literal) },
	sparql.OpIsNumeric:    func(t rdf.Term) rdf.Term { return boolean(termcode.Numbers.Has(decode(t).class)) },
	sparql.OpStr:          func(t rdf.Term) rdf.Term { return when(t.Kind != rdf.Blank, rdf.NewString(t.Value)) },
	sparql.OpLang:         func(t rdf.Term) rdf.Term { return when(t.Kind == rdf.Literal, rdf.NewString(t.Lang)) },
	sparql.OpDatatype:     func(t rdf.Term) rdf.Term { return when(t.Kind == rdf.Literal, rdf.NewIRI(t.Datatype)) },
	sparql.OpStrLen:       length,
	sparql.OpUCase:        upperCase,
	sparql.OpLCase:        lowerCase,
	sparql.OpEncodeForURI: encodeForURI,
	sparql.OpYear:         dateField(year),
	sparql.OpMonth:        dateField(func(t xsd.Time) rdf.Term { return integer(int64(t.Month)) }),
	sparql.OpDay:          dateField(func(t xsd.Time) rdf.Term { return integer(int64(t.Day)) }),
	sparql.OpHours:        clockField(func(t xsd.Time) rdf.Term { return integer(int64(t.Hour)) }),
	sparql.OpMinutes:      clockField(func(t xsd.Time) rdf.Term { return integer(int64(t.Minute)) }),
	sparql.OpSeconds:      clockField(seconds),
	sparql.OpTimezone:     dateField(timezone),
	sparql.OpTZ:           dateField(func(t xsd.Time) rdf.Term { return rdf.NewString(t.Zone) }),
	sparql.OpMD5:          digest(md5.New),
	sparql.OpSHA1:         digest(sha1.New),
	sparql.OpSHA256:       digest(sha256.New),
	sparql.OpSHA384:       digest(sha512.New384),
	sparql.OpSHA512:       digest(sha512.New),
}

// binaryFunctions may be given zero terms.
var binaryFunctions = map[sparql.Op]func(a, b rdf.Term) rdf.Term{
	sparql.OpSameTerm:    func(a, b rdf.Term) rdf.Term { return truthTerm(a == b, !a.IsZero() && !b.IsZero()) },
	sparql.OpStrDT:       makeTyped,
	sparql.OpStrLang:     makeTagged,
	sparql.OpStrStarts:   textTest(strings.HasPrefix),
	sparql.OpStrEnds:     textTest(strings.HasSuffix),
	sparql.OpContains:    textTest(strings.Contains),
	sparql.OpStrBefore:   textBefore,
	sparql.OpStrAfter:    textAfter,
	sparql.OpLangMatches: langMatches,
}

// when returns t if the condition holds, and otherwise the zero term, which is an expression error.
func when(condition bool, t rdf.Term) rdf.Term {
	if !condition {
		return rdf.Term{}
	}
	return t
}
