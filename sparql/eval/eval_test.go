package eval

import (
	"errors"
	"os"
	"path/filepath"
	"regexp/syntax"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/internal/lexical"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql"
)

func parse(t testing.TB, text string) sparql.Expr {
	t.Helper()
	e, err := sparql.ParseExpr("BASE <http://example.org/> PREFIX : <http://example.org/> PREFIX xsd: <" +
		rdf.XSDNamespace + "> " + text)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// onlyB gives ?b the first column and leaves other variables unbound.
func onlyB(v sparql.Var) int {
	if v == "b" {
		return 0
	}
	return -1
}

func evaluate(e sparql.Expr, b rdf.Term) (rdf.Term, error) {
	program, err := Compile(e, onlyB)
	if err != nil {
		return rdf.Term{}, err
	}
	return program.Eval(&Env{Now: time.Date(2024, 1, 31, 10, 0, 0, 25e7, time.FixedZone("", 3600))}, []rdf.Term{b})
}

// terms reads terms between spaces: ?u is the zero term and ?b a blank node.
func terms(t testing.TB, text string) []rdf.Term {
	var list []rdf.Term
	for word := range strings.FieldsSeq(text) {
		term, err := evaluate(parse(t, word), rdf.NewBlank("b"))
		if err != nil {
			t.Fatal(err)
		}
		list = append(list, term)
	}
	return list
}

func TestExpressions(t *testing.T) {
	for _, name := range []string{"operators.txt", "functions.txt", "regex.txt"} {
		file, err := os.ReadFile(filepath.Join("testdata", name))
		if err != nil {
			t.Fatal(err)
		}
		for i, line := range strings.Split(string(file), "\n") {
			if line == "" || line[0] == '#' {
				continue
			}
			text, want, _ := strings.Cut(line, " => ")
			got, err := evaluate(parse(t, text), rdf.NewBlank("b"))
			var ok bool
			switch words, isFatal := strings.CutPrefix(want, "fatal: "); {
			case isFatal:
				ok = err != nil && strings.Contains(err.Error(), words)
			case want == "error":
				ok = err == nil && got.IsZero()
			default:
				ok = err == nil && got == parse(t, want).(sparql.Constant).Term
			}
			if !ok {
				t.Errorf("%s:%d: %s: got %v, %v", name, i+1, line, got, err)
			}
		}
	}
}

func TestNumbersOfAnySizeAreReadButNotComputed(t *testing.T) {
	huge := rdf.NewLiteral(strings.Repeat("9", MaxDigits), rdf.XSDInteger)
	if got, err := evaluate(parse(t, "?b - 1 < ?b"), huge); got != trueTerm {
		t.Errorf("at the limit: got %v, %v", got, err)
	}
	if _, err := evaluate(parse(t, "COALESCE(?b + 1, 0)"), huge); !errors.Is(err, errTooManyDigits) {
		t.Errorf("past the limit: got %v", err)
	}
	huge.Value += "99"
	if got, err := evaluate(parse(t, "?b > 1"), huge); got != trueTerm {
		t.Errorf("comparing: got %v, %v", got, err)
	}
}

func TestMisuseIsRefused(t *testing.T) {
	for _, e := range []sparql.Expr{parse(t, "!EXISTS {}"), &sparql.Call{Op: "NOPE"}, &sparql.Call{Op: sparql.OpStr},
		nil} {
		if _, err := Compile(e, onlyB); err == nil {
			t.Errorf("%#v compiled", e)
		}
	}
	program, _ := Compile(sparql.Var("b"), onlyB)
	if _, err := program.Eval(nil, nil); err == nil {
		t.Error("a row that is too short was accepted")
	}
}

func TestBlankNodeScope(t *testing.T) {
	program, _ := Compile(parse(t, `BNODE("a b")`), onlyB)
	env := new(Env)
	first, _ := program.Eval(env, nil)
	again, _ := program.Eval(env, nil)
	env.NextSolution()
	next, _ := program.Eval(env, nil)
	if first != again || first == next || lexical.BlankLabelLength(first.Value) != len(first.Value) {
		t.Errorf("got %v and %v, and then %v", first, again, next)
	}
}

func TestParseRegex(t *testing.T) {
	tree, err := ParseRegex("a b", "ix")
	if err != nil || tree.Op != syntax.OpLiteral || tree.Flags&syntax.FoldCase == 0 ||
		!strings.EqualFold(string(tree.Rune), "ab") {
		t.Errorf("got %v, %v", tree, err)
	}
	if _, err := ParseRegex("(", ""); !errors.Is(err, ErrInvalidRegex) {
		t.Errorf("an invalid pattern: got %v", err)
	}
	for _, pattern := range []string{`(a)\1`, strings.Repeat("(", 100_000), strings.Repeat("[a-", 100_000)} {
		if _, err := ParseRegex(pattern, ""); err == nil || errors.Is(err, ErrInvalidRegex) {
			t.Errorf("%.20s: got %v", pattern, err)
		}
	}
}

// FuzzParseRegex checks that the translation of a short pattern is never what fails.
func FuzzParseRegex(f *testing.F) {
	f.Add(`^(a|b)*?[^\d-[\p{Lu}]]{1,2}\.$`, "imsx")
	f.Add(`(?:[a--[b]])\1`, "")
	f.Add("\xac", "q")
	f.Fuzz(func(t *testing.T, pattern, flags string) {
		_, err := ParseRegex(pattern, flags)
		if err != nil && strings.Contains(err.Error(), "too large") && len(pattern) < 100 &&
			strings.Count(pattern, "{") < 2 {
			t.Error(err)
		}
	})
}

func BenchmarkEval(b *testing.B) {
	for _, c := range [][2]string{
		{"?b * 2 + 1 > 100", "12.50"},
		{`?b < "2024-01-01T00:00:00Z"^^xsd:dateTime`, `"2023-05-06T07:08:09+01:00"^^xsd:dateTime`},
		{`CONTAINS(LCASE(?b), "bolt")`, `"Hexagon-Bolt"`},
		{`REGEX(?b, "^hex.*t$", "i")`, `"Hexagon-Bolt"`},
	} {
		program, _ := Compile(parse(b, c[0]), onlyB)
		env, row := new(Env), terms(b, c[1])
		b.Run(c[0], func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				_, _ = program.Eval(env, row)
			}
		})
	}
}
