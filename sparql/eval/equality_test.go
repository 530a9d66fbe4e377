package eval

import (
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

// comparedTerms have the pairs on which = differs from being the same term, or fails.
var comparedTerms = strings.Fields(strings.ReplaceAll(`
	1 01 1.0 1e0 "1"^^x:float> "1"^^x:int> 0 -0e0 "-0"^^x:float> 0.1 0.1e0 "0.1"^^x:float> "NaN"^^x:double>
	16777217 16777216 "16777216"^^x:float> 9007199254740993 9007199254740992 9007199254740992e0 "INF"^^x:float>
	"INF"^^x:double> true "1"^^x:boolean> false "1" "a" "a"@en "a"@de <a:a> "a:a" "a"^^<a:t> "b"^^<a:t> "a"^^x:integer>
	"2020-01-01T01:00:00+01:00"^^x:dateTime> "2020-01-01T00:00:00Z"^^x:dateTime> "2020-01-01T00:00:00"^^x:dateTime>
	"2021-01-01T00:00:00"^^x:dateTime> "2020-01-01"^^x:date> "2020-01-01Z"^^x:date> 1/0`,
	"x:", "<http://www.w3.org/2001/XMLSchema#"))

func valueOfText(t *testing.T, text string) rdf.Term {
	t.Helper()
	e, err := sparql.ParseExpr(text)
	if err != nil {
		t.Fatal(err)
	}
	program, err := Compile(e, func(sparql.Var) int { return -1 })
	if err != nil {
		t.Fatal(err)
	}
	term, err := program.Eval(nil, nil)
	if err != nil {
		t.Fatal(err)
	}
	return term
}

func TestEqualTermsShareOneKey(t *testing.T) {
	for _, a := range comparedTerms {
		filed := AppendEqualityKeys(nil, valueOfText(t, a), false)
		for _, b := range comparedTerms {
			sought := AppendEqualityKeys(nil, valueOfText(t, b), true)
			shared := slices.DeleteFunc(sought, func(key string) bool { return !slices.Contains(filed, key) })
			if equal := valueOfText(t, a+" = "+b) == trueTerm; len(shared) > 1 || (len(shared) == 1) != equal {
				t.Errorf("%s and %s share %d keys, and = is %v", a, b, len(shared), equal)
			}
		}
	}
}

func TestALongListMeansWhatItsEqualitiesDo(t *testing.T) {
	const length = 10
	for first := range len(comparedTerms) - length + 1 {
		list := comparedTerms[first : first+length]
		for _, tested := range comparedTerms {
			in := tested + " IN (" + strings.Join(list, ", ") + ")"
			want := valueOfText(t, tested+" = "+strings.Join(list, " || "+tested+" = "))
			if got := valueOfText(t, in); got != want {
				t.Errorf("%s is %v, want %v", in, got, want)
			}
		}
	}
}
