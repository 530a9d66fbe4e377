package xsd

import "strings"

// IntegerType is a datatype derived from xsd:integer, such as xsd:int.
type IntegerType struct {
	low, high *Digits // nil where there is no bound
}

var derivedIntegers = map[string]IntegerType{
	"long":               between("-9223372036854775808", "9223372036854775807"),
	"int":                between("-2147483648", "2147483647"),
	"short":              between("-32768", "32767"),
	"byte":               between("-128", "127"),
	"unsignedLong":       between("0", "18446744073709551615"),
	"unsignedInt":        between("0", "4294967295"),
	"unsignedShort":      between("0", "65535"),
	"unsignedByte":       between("0", "255"),
	"nonNegativeInteger": between("0", ""),
	"positiveInteger":    between("1", ""),
	"nonPositiveInteger": between("", "0"),
	"negativeInteger":    between("", "-1"),
}

func between(low, high string) IntegerType {
	var t IntegerType
	if d, ok := ScanInteger(low); ok {
		t.low = &d
	}
	if d, ok := ScanInteger(high); ok {
		t.high = &d
	}
	return t
}

// DerivedInteger looks up a datatype IRI among the twelve types derived from
// xsd:integer, which is not itself one of them.
func DerivedInteger(datatype string) (IntegerType, bool) {
	name, ok := strings.CutPrefix(datatype, Namespace)
	if !ok {
		return IntegerType{}, false
	}
	t, ok := derivedIntegers[name]
	return t, ok
}

// Scan reads an integer and checks that it lies in the type's range.
func (t IntegerType) Scan(text string) (Digits, bool) {
	d, ok := ScanInteger(text)
	if !ok || t.low != nil && d.Compare(*t.low) < 0 || t.high != nil && d.Compare(*t.high) > 0 {
		return Digits{}, false
	}
	return d, true
}
