package harness

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/results"
)

// exact is the number of decimal places that stands for no rounding.
const exact = -1

// Solution holds the variables that are bound.
type Solution map[string]rdf.Term

func readAnswer(document []byte) (answer []Solution, err error) {
	reader, err := results.NewReader(bytes.NewReader(document), results.JSON)
	if err != nil {
		return nil, err
	}
	for {
		row, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return answer, nil
		}
		if err != nil {
			return nil, err
		}
		bound := Solution{}
		for i, term := range row {
			if !term.IsZero() {
				bound[reader.Vars()[i]] = term
			}
		}
		answer = append(answer, bound)
	}
}

// Check returns the first difference between results in SPARQL JSON and the solutions that they must have.
func Check(document []byte, want []Solution) error {
	got, err := readAnswer(document)
	if err != nil {
		return err
	}
	return compare(got, want, false, exact)
}

// compare returns the first difference between two answers, with decimals rounded to places.
func compare(a, b []Solution, ordered bool, places int) error {
	if len(a) != len(b) {
		return fmt.Errorf("%d rows against %d", len(a), len(b))
	}
	left, right := spellRows(a, ordered, places), spellRows(b, ordered, places)
	for i := range left {
		if left[i] != right[i] {
			return fmt.Errorf("row %d is\n  %s\nagainst\n  %s", i+1, left[i], right[i])
		}
	}
	return nil
}

func spellRows(answer []Solution, ordered bool, places int) []string {
	rows := make([]string, len(answer))
	for i, row := range answer {
		var cells []string
		for name, term := range row {
			cells = append(cells, "?"+name+"="+byValue(term, places).String())
		}
		slices.Sort(cells)
		rows[i] = strings.Join(cells, " ")
	}
	if !ordered {
		slices.Sort(rows)
	}
	return rows
}

// byValue gives equal numbers of one datatype one spelling, since other stores respell them.
func byValue(t rdf.Term, places int) rdf.Term {
	switch t.Datatype {
	case rdf.XSDInteger, rdf.XSDDecimal:
		if value, ok := new(big.Rat).SetString(t.Value); ok {
			if places == exact {
				places, _ = value.FloatPrec()
			}
			t.Value = value.FloatString(places)
		}
	case rdf.XSDFloat, rdf.XSDDouble:
		if value, err := strconv.ParseFloat(t.Value, 64); err == nil {
			t.Value = strconv.FormatFloat(value, 'E', -1, 64)
		}
	}
	return t
}
