package rebuild

import (
	"context"
	"database/sql"
	"fmt"
	"hash/maphash"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

var seed = maphash.MakeSeed()

func hash(v Value) uint64 { return maphash.Comparable(seed, v) }

func digest(v Value) spool.Digest {
	return spool.DigestOf([]rdf.Term{rdf.NewLiteral(v.Text, string(v.Kind))})
}

// verify reads a table back, because databases round and cut values without a word.
func (r *restorer) verify(ctx context.Context, table int) error {
	t := r.tables[table]
	sums := make([]uint64, len(t.columns))
	err := r.readBack(ctx, t, func(column int, v Value) error {
		sums[column] += hash(v)
		return nil
	})
	for i := 0; i < len(sums) && err == nil; i++ {
		if sums[i] != t.sums[i] {
			err = r.findChanged(ctx, table, i)
		}
	}
	return err
}

func (r *restorer) readBack(ctx context.Context, t *table, visit func(column int, v Value) error) error {
	columns := make([]*Column, len(t.columns))
	for i, c := range t.columns {
		columns[i] = &c.Column
	}
	return Scan(ctx, r.tx, r.tx.Dialect().Quote(t.Name), columns, nil, func(row []Value, _ []sql.NullString) error {
		for i, v := range row {
			if !t.columns[i].Verbatim {
				v, _ = portable(v, columns[i].Kind) // what is not portable matches nothing
			}
			if err := visit(i, v); err != nil {
				return err
			}
		}
		return nil
	})
}

// findChanged returns the error that names a row whose value a column has lost.
func (r *restorer) findChanged(ctx context.Context, table, column int) error {
	t, c := r.tables[table], r.tables[table].columns[column]
	var stored spool.Set
	defer stored.Close()
	err := r.readBack(ctx, t, func(i int, v Value) error {
		if i != column {
			return nil
		}
		return stored.Add(digest(v))
	})
	if err != nil {
		return err
	}
	err = r.rows(func(i int, name string, row []Value) error {
		if i != table {
			return nil
		}
		if v, _ := c.fit(r.traits, row[column]); stored.Has(digest(v)) || stored.Err() != nil {
			return stored.Err()
		}
		return misfit(t, c, name, row[column], "the database would change it")
	})
	if err != nil {
		return err
	}
	return fmt.Errorf("table %q, column %q: the database has stored other values than it was given", t.Name, c.Name)
}
