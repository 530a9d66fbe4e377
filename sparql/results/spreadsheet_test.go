package results

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func TestSpreadsheetKeepsFormulasAsText(t *testing.T) {
	for _, c := range []struct {
		term rdf.Term
		want string
	}{
		{rdf.NewString("=1+1"), `"'=1+1"`},
		{rdf.NewString("+1"), `"'+1"`},
		{rdf.NewString("-5"), `"'-5"`},
		{rdf.NewLangString("@SUM(A1)", "en"), `"'@SUM(A1)"`},
		{rdf.NewString(" \t\r\x00=1"), "\"' \t\r\x00=1\""},
		{rdf.NewString("＝1"), `"'＝1"`},
		{rdf.NewString(`a";=1`), `"a"";=1"`},
		{rdf.NewString(""), `""`},
		{rdf.NewLiteral("-5", rdf.XSDInteger), `-5`},
		{rdf.NewLiteral("+1.5e-3", rdf.XSDDouble), `+1.5e-3`},
		{rdf.NewLiteral("-1+1", rdf.XSDInteger), `"'-1+1"`},
		{rdf.NewLiteral("-INF", rdf.XSDDouble), `"'-INF"`},
		{rdf.NewIRI("http://e/a"), `"http://e/a"`},
		{rdf.NewBlank("b"), `_:b`},
	} {
		var got strings.Builder
		w := NewWriter(&got, Spreadsheet, []string{"a", "b"}, Options{})
		if err := w.Write([]rdf.Term{c.term, {}}); err != nil {
			t.Fatal(err)
		}
		if err := w.Close(); err != nil {
			t.Fatal(err)
		}
		if want := "\ufeffa,b\r\n" + c.want + ",\r\n"; got.String() != want {
			t.Errorf("got %q, want %q", got.String(), want)
		}
	}
}
