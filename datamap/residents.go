package datamap

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/loaders"
	"github.com/relrdf/relrdf/schema/physical"
)

// Resident is a store that was found in a database, whether or not a catalog lists it.
type Resident struct {
	// Layout names the store's layout table. If that cannot be read, the other fields are empty.
	Layout   string
	Instance string
	Header   physical.Header
}

// Residents finds the stores of a database by their layout tables.
func Residents(ctx context.Context, db *dialect.DB) ([]Resident, error) {
	var names map[string]bool
	err := reading(ctx, db, func(tx *dialect.Tx) (err error) {
		names, err = tx.Names(ctx, "rdf_")
		return err
	})
	if err != nil {
		return nil, err
	}
	var residents []Resident
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if !strings.HasSuffix(name, "__layout") {
			continue
		}
		var stamp physical.Stamp
		var header physical.Header
		parts := map[string]any{physical.StampPart: &stamp, "header": &header}
		query := "SELECT part, body FROM " + db.Dialect().Quote(name) + " WHERE part IN ('stamp', 'header')"
		// Each has a transaction of its own, since a failure may end that.
		err := reading(ctx, db, func(tx *dialect.Tx) error {
			return loaders.Each(ctx, tx, query, nil, 2, func(row loaders.Row) error {
				return json.Unmarshal([]byte(row[1].Text), parts[row[0].Text])
			})
		})
		switch {
		case err != nil && (ctx.Err() != nil || errors.Is(err, fault.ErrUnavailable)):
			return nil, err
		case err != nil:
			residents = append(residents, Resident{Layout: name})
		case stamp.Instance != "": // Where DDL commits, an empty layout table is no store.
			residents = append(residents, Resident{name, stamp.Instance, header})
		}
	}
	return residents, nil
}

func reading(ctx context.Context, db *dialect.DB, work func(*dialect.Tx) error) error {
	tx, err := db.BeginRead(ctx)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	return work(tx)
}
