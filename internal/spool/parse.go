package spool

import (
	"bufio"
	"strings"

	"github.com/relrdf/relrdf/rdf"
)

// ParseTerms appends the count terms that AppendRow, in one call or several, made text of.
func ParseTerms(row []rdf.Term, text string, count int) ([]rdf.Term, error) {
	r := bufio.NewReader(strings.NewReader(text))
	for range count {
		term, err := readTerm(r)
		if err != nil {
			return nil, err
		}
		row = append(row, term)
	}
	return row, nil
}
