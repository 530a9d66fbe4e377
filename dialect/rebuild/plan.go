package rebuild

import (
	"context"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/fault"
)

// table is a table as the target gets it.
type table struct {
	Table
	columns []*Target
	// sums has for each column the sum of the hashes of the values that were inserted.
	sums []uint64
	// rowKey, if set, names an invisible column that numbers the rows.
	rowKey string
}

func (t *table) column(name string) *Target { return t.columns[t.Index(name)] }

// collationName matches the collations that may reach SQL from an archive.
var collationName = regexp.MustCompile(`^\w+$`)

// plan chooses the foreign keys and the types.
func (r *restorer) plan(ctx context.Context, origin dialect.Dialect, tables []*Table) error {
	for _, definition := range tables {
		t, err := r.newTable(origin, definition)
		if err != nil {
			return err
		}
		r.tables = append(r.tables, t)
	}
	sameFamily := For(origin).Traits().Family == r.traits.Family
	for _, t := range r.tables {
		for _, c := range t.columns {
			if !sameFamily {
				continue
			}
			var err error
			if c.SQLType, c.Verbatim, err = r.backend.DeclaredType(ctx, r.tx, c); err != nil {
				return fmt.Errorf("table %q, column %q: the type %q: %w", t.Name, c.Name, c.Declared, err)
			}
			if r.traits.Collations && origin.Name() == r.dialect.Name() && collationName.MatchString(c.Collation) {
				c.SQLType += " COLLATE " + c.Collation
			}
		}
	}
	if err := r.measure(); err != nil {
		return err
	}
	r.alignForeignKeys()
	for _, t := range r.tables {
		for _, c := range t.columns {
			if c.Verbatim {
				continue
			}
			if loss := c.chooseType(r.backend); loss != "" {
				r.warnf("table %q, column %q: %s", t.Name, c.Name, loss)
			}
			if sameFamily {
				r.warnf("table %q, column %q: the type %q cannot be made here, so it is %s",
					t.Name, c.Name, c.Declared, c.SQLType)
			}
		}
	}
	r.dropImpossibleKeys()
	return r.addRequiredKeys(ctx)
}

func (r *restorer) newTable(origin dialect.Dialect, definition *Table) (*table, error) {
	t := &table{Table: *definition, sums: make([]uint64, len(definition.Columns))}
	if err := r.checkName(t.Name); err != nil {
		return nil, fault.Invalidf("table %q: %w", t.Name, err)
	}
	for _, c := range t.Columns {
		if err := r.checkName(c.Name); err != nil {
			return nil, fault.Invalidf("table %q, column %q: %w", t.Name, c.Name, err)
		}
		made := &Target{Column: *c, bits: integerBits(For(origin).Traits(), c.Declared)}
		made.Nullable = c.Nullable && (r.traits.Untyped || !slices.Contains(t.PrimaryKey, c.Name))
		t.columns = append(t.columns, made)
	}
	t.ForeignKeys = nil
	keys := slices.Clone(t.Keys())
	for _, key := range definition.ForeignKeys {
		if key.Inexact && !r.takesInexact(origin, t, key) {
			r.warnf("table %q: the foreign key (%s) to %q is left out, "+
				"since not every row has a counterpart with the very same values",
				t.Name, strings.Join(key.Columns, ", "), key.Table)
			continue
		}
		t.ForeignKeys, keys = append(t.ForeignKeys, key), append(keys, key.Columns)
	}
	for _, key := range keys {
		for _, name := range key {
			t.column(name).KeyParts = max(t.column(name).KeyParts, len(key))
		}
	}
	return t, nil
}

// takesInexact reports whether the database accepts a foreign key whose rows differ from their counterparts.
func (r *restorer) takesInexact(origin dialect.Dialect, t *table, key ForeignKey) bool {
	lostCollation := func(name string) bool {
		return r.traits.NeedsCollation != nil && r.traits.NeedsCollation(t.column(name).Declared)
	}
	return r.traits.KeyEnds == AnyEnds ||
		origin.Name() == r.dialect.Name() && key.Enforced && !slices.ContainsFunc(key.Columns, lostCollation)
}

// checkName refuses the names that a database would change. It refuses others itself.
func (r *restorer) checkName(name string) error {
	if strings.Contains(name, "\x00") {
		return fmt.Errorf("a name cannot hold %U", 0)
	}
	if r.traits.CutsNames && len(name) > dialect.MaxIdentifier {
		return fmt.Errorf("%s's names have at most %d bytes", r.traits.Family, dialect.MaxIdentifier)
	}
	return nil
}

func (r *restorer) measure() error {
	return r.rows(func(table int, _ string, row []Value) error {
		for i, c := range r.tables[table].columns {
			if !c.Verbatim {
				c.measure(row[i])
			}
		}
		return nil
	})
}

// definition returns the statement that makes a table, and those that follow once all have their rows.
func (t *table) definition(d dialect.Dialect) (create string, afterwards []string) {
	var lines []string
	name, traits := d.Quote(t.Name), For(d).Traits()
	for _, c := range t.columns {
		line := strings.TrimSpace(d.Quote(c.Name) + " " + c.SQLType)
		if !c.Nullable {
			line += " NOT NULL"
		} else if traits.SpellsNull {
			line += " NULL"
		}
		lines = append(lines, line)
	}
	if t.rowKey != "" {
		lines = append(lines, traits.RowKey(t.rowKey))
	} else if len(t.PrimaryKey) > 0 {
		lines = append(lines, "PRIMARY KEY ("+dialect.QuoteAll(d, t.PrimaryKey)+")")
	}
	for i, key := range t.Uniques {
		if traits.NullsEqual && slices.ContainsFunc(key, func(name string) bool { return t.column(name).nulls > 1 }) {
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
		clause := fmt.Sprintf("FOREIGN KEY (%s) REFERENCES %s (%s)",
			dialect.QuoteAll(d, key.Columns), d.Quote(key.Table), dialect.QuoteAll(d, key.References))
		if traits.NamesForeignKeys {
			clause = fmt.Sprintf("CONSTRAINT fk_%.8x_%d %s", sha256.Sum256([]byte(t.Name)), i+1, clause)
		}
		if traits.KeyEnds == AnyEnds {
			lines = append(lines, clause)
		} else {
			afterwards = append(afterwards, "ALTER TABLE "+name+" ADD "+clause)
		}
	}
	return "CREATE TABLE " + name + " (\n  " + strings.Join(lines, ",\n  ") + "\n)" + traits.TableOptions, afterwards
}
