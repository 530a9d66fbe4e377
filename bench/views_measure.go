package main

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"math/big"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

// reader runs a query and reads all its rows. Unless take is nil, it gets their
// values, spelled alike for SQL and SPARQL.
type reader func(take func(row []string)) error

func sqlReader(ctx context.Context, db *sql.DB, query string) reader {
	return func(take func([]string)) error {
		rows, err := db.QueryContext(ctx, query)
		if err != nil {
			return err
		}
		defer func() { _ = rows.Close() }()
		columns, err := rows.Columns()
		if err != nil {
			return err
		}
		values, targets := make([]any, len(columns)), make([]any, len(columns))
		for i := range values {
			targets[i] = &values[i]
		}
		for rows.Next() {
			if err := rows.Scan(targets...); err != nil {
				return err
			}
			if take != nil {
				take(spellEach(values, spellSQLValue))
			}
		}
		return rows.Err()
	}
}

func viewReader(ctx context.Context, view *relrdf.Store, query string) reader {
	return storeReader(ctx, view, query, relrdf.QueryOptions{})
}

func storeReader(ctx context.Context, store *relrdf.Store, query string, options relrdf.QueryOptions) reader {
	return func(take func([]string)) error {
		result, err := store.Query(ctx, query, options)
		if err != nil {
			return err
		}
		for row, err := range result.Rows() {
			if err != nil {
				return err
			}
			if take != nil {
				take(spellEach(row, spellTerm))
			}
		}
		return nil
	}
}

func spellEach[T any](values []T, spell func(T) string) []string {
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i] = spell(value)
		if number, ok := new(big.Rat).SetString(texts[i]); ok {
			texts[i] = number.String()
		}
	}
	return texts
}

func spellSQLValue(value any) string {
	if moment, ok := value.(time.Time); ok {
		return moment.Format("2006-01-02T15:04:05")
	}
	return fmt.Sprint(value)
}

// spellTerm gives the key for the IRI of a row.
func spellTerm(term rdf.Term) string {
	if term.IsZero() {
		return spellSQLValue(nil)
	}
	if _, key, found := strings.Cut(term.Value, "="); found && term.Kind == rdf.IRI {
		return key
	}
	return term.Value
}

// sameRows checks that two readers give the same rows, and counts them.
func sameRows(a, b reader, ordered bool) (int, error) {
	var answers [2][]string
	for i, read := range []reader{a, b} {
		if err := read(func(row []string) { answers[i] = append(answers[i], strings.Join(row, "\t")) }); err != nil {
			return 0, err
		}
		if !ordered {
			slices.Sort(answers[i])
		}
	}
	if len(answers[0]) != len(answers[1]) {
		return 0, fmt.Errorf("%d rows against %d", len(answers[0]), len(answers[1]))
	}
	if len(answers[0]) == 0 {
		return 0, errors.New("no rows: the database is too small")
	}
	for i, row := range answers[0] {
		if row != answers[1][i] {
			return 0, fmt.Errorf("row %d is %q against %q", i+1, row, answers[1][i])
		}
	}
	return len(answers[0]), nil
}

// medianMilliseconds runs actions in turn, so that a busy moment slows them
// alike. Quick ones get up to 20 times as many runs.
func medianMilliseconds(runs int, actions ...func() error) ([]float64, error) {
	runtime.GC()
	times, began := make([][]time.Duration, len(actions)), time.Now()
	for run := 0; run < runs || run < 20*runs && time.Since(began) < time.Duration(runs)*50*time.Millisecond; run++ {
		for i, action := range actions {
			start := time.Now()
			if err := action(); err != nil {
				return nil, err
			}
			times[i] = append(times[i], time.Since(start))
		}
	}
	medians := make([]float64, len(actions))
	for i := range times {
		slices.Sort(times[i])
		medians[i] = times[i][len(times[i])/2].Seconds() * 1000
	}
	return medians, nil
}
