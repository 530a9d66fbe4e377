package harness

import (
	"fmt"
	"maps"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// compare returns the first difference between two answers.
func compare(a, b []Solution, ordered bool) error {
	if len(a) != len(b) {
		return fmt.Errorf("%d rows against %d", len(a), len(b))
	}
	left, right := spellRows(a, ordered), spellRows(b, ordered)
	for i := range left {
		if left[i] != right[i] {
			return fmt.Errorf("row %d is\n  %s\nagainst\n  %s", i+1, left[i], right[i])
		}
	}
	return nil
}

func spellRows(answer []Solution, ordered bool) []string {
	rows := make([]string, len(answer))
	for i, row := range answer {
		var cells []string
		for _, name := range slices.Sorted(maps.Keys(row)) {
			cells = append(cells, "?"+name+"="+byValue(row[name]).String())
		}
		rows[i] = strings.Join(cells, " ")
	}
	if !ordered {
		slices.Sort(rows)
	}
	return rows
}

// byValue gives equal numbers of one datatype one spelling, since other stores
// respell them. Nothing is rounded.
func byValue(t rdf.Term) rdf.Term {
	switch t.Datatype {
	case rdf.XSDInteger, rdf.XSDDecimal:
		if value, ok := new(big.Rat).SetString(t.Value); ok {
			digits, _ := value.FloatPrec()
			t.Value = value.FloatString(digits)
		}
	case rdf.XSDFloat, rdf.XSDDouble:
		if value, err := strconv.ParseFloat(t.Value, 64); err == nil {
			t.Value = strconv.FormatFloat(value, 'E', -1, 64)
		}
	}
	return t
}
