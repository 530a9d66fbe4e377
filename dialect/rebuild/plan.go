package rebuild

import (
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
)

// table is a table as the target gets it.
type table struct {
	Table
	columns []*column
	// sums has for each column the sum of the hashes of the values that were inserted.
	sums []uint64
	// rowKey, if set, names an invisible column that numbers the rows.
	rowKey string
}

func (t *table) column(name string) *column { return t.columns[t.Index(name)] }

// plan chooses the foreign keys and the types.
func (r *restorer) plan(ctx context.Context, source string, tables []*Table) error {
	for _, definition := range tables {
		t, err := r.newTable(source, definition)
		if err != nil {
			return err
		}
		r.tables = append(r.tables, t)
	}
	sameKind := source == r.backend || isMySQL(source) && isMySQL(r.backend)
	for _, t := range r.tables {
		for _, c := range t.columns {
			var err error
			if sameKind {
				c.sqlType, c.verbatim, err = declaredType(ctx, r.tx, c, source == r.backend)
			}
			if err != nil {
				return fmt.Errorf("table %q, column %q: the type %q: %w", t.Name, c.Name, c.Declared, err)
			}
		}
	}
	if err := r.measure(); err != nil {
		return err
	}
	r.alignForeignKeys()
	for _, t := range r.tables {
		for _, c := range t.columns {
			if c.verbatim {
				continue
			}
			if loss := c.chooseType(r.backend); loss != "" {
				r.warnf("table %q, column %q: %s", t.Name, c.Name, loss)
			}
			if sameKind {
				r.warnf("table %q, column %q: the type %q cannot be made here, so it is %s", t.Name, c.Name, c.Declared, c.sqlType)
			}
		}
	}
	r.dropImpossibleKeys()
	return r.addRequiredKeys(ctx)
}

func (r *restorer) newTable(source string, definition *Table) (*table, error) {
	t := &table{Table: *definition, sums: make([]uint64, len(definition.Columns))}
	if err := r.checkName(t.Name); err != nil {
		return nil, fault.Invalidf("table %q: %w", t.Name, err)
	}
	for _, c := range t.Columns {
		if err := r.checkName(c.Name); err != nil {
			return nil, fault.Invalidf("table %q, column %q: %w", t.Name, c.Name, err)
		}
		made := &column{Column: *c, bits: integerBits(source, c.Declared)}
		made.Nullable = c.Nullable && (r.backend == sqlite || !slices.Contains(t.PrimaryKey, c.Name))
		t.columns = append(t.columns, made)
	}
	t.ForeignKeys = nil
	keys := slices.Clone(t.Keys())
	for _, key := range definition.ForeignKeys {
		if key.Inexact && r.backend != sqlite && (source != r.backend || !key.Enforced || r.backend == postgres && t.matchedByCollation(key)) {
			r.warnf("table %q: the foreign key (%s) to %q is left out, since not every row has a counterpart with the very same values",
				t.Name, strings.Join(key.Columns, ", "), key.Table)
			continue
		}
		t.ForeignKeys, keys = append(t.ForeignKeys, key), append(keys, key.Columns)
	}
	for _, key := range keys {
		for _, name := range key {
			t.column(name).keyParts = max(t.column(name).keyParts, len(key))
		}
	}
	return t, nil
}

// matchedByCollation reports whether a key on PostgreSQL has text that only a
// collation can find equal to other text. Those are not archived.
func (t *table) matchedByCollation(key ForeignKey) bool {
	return slices.ContainsFunc(key.Columns, func(name string) bool {
		declared := t.column(name).Declared
		return declared == "text" || strings.HasPrefix(declared, "character varying")
	})
}

// checkName refuses the names that a database would change. It refuses others itself.
func (r *restorer) checkName(name string) error {
	if strings.Contains(name, "\x00") {
		return fmt.Errorf("a name cannot hold %U", 0)
	}
	if r.backend == postgres && len(name) > dialect.MaxIdentifier {
		return fmt.Errorf("PostgreSQL's names have at most %d bytes", dialect.MaxIdentifier)
	}
	return nil
}

func (r *restorer) measure() error {
	return r.rows(func(table int, _ string, row []Value) error {
		for i, c := range r.tables[table].columns {
			if !c.verbatim {
				c.measure(row[i])
			}
		}
		return nil
	})
}

// definition returns the statement that makes a table, and those that follow once all have their rows.
func (t *table) definition(d dialect.Dialect) (create string, afterwards []string) {
	var lines []string
	name := d.Quote(t.Name)
	for _, c := range t.columns {
		line := strings.TrimSpace(d.Quote(c.Name) + " " + c.sqlType)
		if !c.Nullable {
			line += " NOT NULL"
		} else if d.Name() != sqlite && d.Name() != postgres {
			line += " NULL"
		}
		lines = append(lines, line)
	}
	if t.rowKey != "" {
		lines = append(lines, dialect.MySQLRowKey(t.rowKey))
	} else if len(t.PrimaryKey) > 0 {
		lines = append(lines, "PRIMARY KEY ("+dialect.QuoteAll(d, t.PrimaryKey)+")")
	}
	for i, key := range t.Uniques {
		// SQL Server takes two NULLs for equal.
		if d.Name() == sqlserver && slices.ContainsFunc(key, func(name string) bool { return t.column(name).nulls > 1 }) {
			var present []string
			for _, name := range key {
				present = append(present, d.Quote(name)+" IS NOT NULL")
			}
			afterwards = append(afterwards, fmt.Sprintf("CREATE UNIQUE INDEX unique_%d ON %s (%s) WHERE %s",
				i+1, name, dialect.QuoteAll(d, key), strings.Join(present, " AND ")))
		} else {
			lines = append(lines, "UNIQUE ("+dialect.QuoteAll(d, key)+")")
		}
	}
	for i, key := range t.ForeignKeys {
		clause := fmt.Sprintf("FOREIGN KEY (%s) REFERENCES %s (%s)", dialect.QuoteAll(d, key.Columns), d.Quote(key.Table), dialect.QuoteAll(d, key.References))
		if isMySQL(d.Name()) {
			// The server's own name for it may be too long.
			clause = fmt.Sprintf("CONSTRAINT fk_%.8x_%d %s", sha256.Sum256([]byte(t.Name)), i+1, clause)
		}
		if d.Name() == sqlite {
			lines = append(lines, clause)
		} else {
			afterwards = append(afterwards, "ALTER TABLE "+name+" ADD "+clause)
		}
	}
	create = "CREATE TABLE " + name + " (\n  " + strings.Join(lines, ",\n  ") + "\n)"
	if isMySQL(d.Name()) {
		create += dialect.MySQLTableOptions(d, "")
	}
	return create, afterwards
}
