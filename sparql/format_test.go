package sparql

import (
	"maps"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

var awkwardLeaves = []Expr{
	Var("x"), Var("1é"), Var(".agg1"), Var(".a b"), Var("."),
	Constant{rdf.NewIRI("x:a")}, Constant{rdf.NewIRI("../a b<\\>")}, Constant{rdf.NewIRI("")},
	Constant{rdf.NewString("")}, Constant{rdf.NewString("\"'\\u0041\n\x00😀")},
	Constant{rdf.NewLangString("a", "en-gb")}, Constant{rdf.NewLangString("a", "not a tag")},
	Constant{rdf.NewLiteral("a", rdf.RDFLangString)}, Constant{rdf.NewLiteral("", "")},
	Constant{rdf.NewLiteral("01", rdf.XSDInteger)}, Constant{rdf.NewLiteral("-1", rdf.XSDInteger)},
	Constant{rdf.NewLiteral("+.5", rdf.XSDDecimal)}, Constant{rdf.NewLiteral("1", rdf.XSDDecimal)},
	Constant{rdf.NewLiteral("1.", rdf.XSDDecimal)}, Constant{rdf.NewLiteral("1.e0", rdf.XSDDouble)},
	Constant{rdf.NewLiteral("true", rdf.XSDBoolean)}, Constant{rdf.NewLiteral("TRUE", rdf.XSDBoolean)},
}

var builtinNames = slices.Sorted(maps.Keys(builtins))

func randomExpr(random *rand.Rand, depth int) Expr {
	if depth == 0 || random.IntN(5) == 0 {
		return awkwardLeaves[random.IntN(len(awkwardLeaves))]
	}
	kind := operators[random.IntN(len(operators))]
	if random.IntN(20) == 0 {
		kind = builtins["IRI"]
	} else if random.IntN(4) == 0 {
		kind = builtins[builtinNames[random.IntN(len(builtinNames))]]
	}
	call := &Call{Op: kind.op}
	if kind.op == OpFunction || kind.op == OpIRI {
		call.IRI = []string{"", "x:f", "http://a/b/../c"}[random.IntN(3)]
	}
	if kind.most < 0 {
		kind.most = 3
	}
	for range kind.least + random.IntN(kind.most-kind.least+1) {
		call.Args = append(call.Args, randomExpr(random, depth-1))
	}
	return call
}

// checkRoundTrip passes over what FormatExpr does not promise to keep.
func checkRoundTrip(t *testing.T, e Expr) {
	t.Helper()
	hasExists := false
	WalkExpr(e, func(e Expr) bool {
		_, is := e.(*Exists)
		hasExists = hasExists || is
		return true
	})
	text := FormatExpr(e)
	if again, err := ParseExpr(text); !hasExists && (err != nil || !reflect.DeepEqual(again, e)) {
		t.Fatalf("%s came back as %s, %v", text, FormatExpr(again), err)
	}
}

func TestExpressionsRoundTrip(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		checkRoundTrip(t, randomExpr(random, 4))
	}
}

func TestParseExprTakesAPrologue(t *testing.T) {
	e, err := ParseExpr(`BASE <http://a/> PREFIX : <b/> IRI(:c)`)
	assertEqual(t, err, nil)
	assertEqual(t, FormatExpr(e), `IRI(<http://a/b/c>; BASE <http://a/>)`)
}
