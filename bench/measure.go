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
	"github.com/relrdf/relrdf/bench/internal/harness"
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

func storeReader(ctx context.Context, store *relrdf.Store, query string, options relrdf.QueryOptions) reader {
	return func(take func([]string)) error {
		return eachRow(ctx, store, query, options, func(row []rdf.Term) {
			if take != nil {
				take(spellEach(row, spellTerm))
			}
		})
	}
}

func eachRow(ctx context.Context, s *relrdf.Store, query string, o relrdf.QueryOptions, take func([]rdf.Term)) error {
	result, err := s.Query(ctx, query, o)
	if err != nil {
		return err
	}
	for row, err := range result.Rows() {
		if err != nil {
			return err
		}
		take(row)
	}
	return nil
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

// spellTerm spells a term as SQL would. For the IRI of a row, that is the row's key.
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

// race checks that two readers agree, and returns the number of rows and each reader's median time in milliseconds.
func race(runs int, a, b reader, ordered bool) (rows int, times []float64, err error) {
	if rows, err = sameRows(a, b, ordered); err == nil {
		times, err = medianMilliseconds(runs, func() error { return a(nil) }, func() error { return b(nil) })
	}
	return rows, times, err
}

// timePlanning returns the median milliseconds of all that precedes a query's statement. The function query must give
// a different text for each number from 1, so that no plan is cached.
func timePlanning(
	ctx context.Context, runs int, store *relrdf.Store, query func(int) string, options relrdf.QueryOptions,
) (float64, error) {
	number := 0
	times, err := medianMilliseconds(runs, func() error {
		number++
		result, err := store.Query(ctx, query(number), options)
		if err == nil {
			result.Close()
		}
		return err
	})
	return times[0], err
}

// medianMilliseconds runs actions in turn, so that a busy moment slows them
// alike. Quick ones get up to 20 times as many runs.
func medianMilliseconds(runs int, actions ...func() error) ([]float64, error) {
	runtime.GC()
	times, medians := make([][]time.Duration, len(actions)), make([]float64, len(actions))
	end := time.Now().Add(time.Duration(runs) * 50 * time.Millisecond)
	for run := 0; run < runs || run < 20*runs && time.Now().Before(end); run++ {
		for i, action := range actions {
			start := time.Now()
			if err := action(); err != nil {
				return medians, err
			}
			times[i] = append(times[i], time.Since(start))
		}
	}
	for i := range times {
		medians[i] = harness.Milliseconds(harness.Median(times[i]))
	}
	return medians, nil
}
