package mysql

import (
	"fmt"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
)

// Quote uses backquotes, which mean the same in every sql_mode.
func (Dialect) Quote(name string) string      { return "`" + strings.ReplaceAll(name, "`", "``") + "`" }
func (Dialect) Placeholder(int) string        { return "?" }
func (Dialect) ExactDecimals() bool           { return true }
func (Dialect) StoresByKey() bool             { return true }
func (Dialect) IndexesSubstrings() bool       { return false }
func (Dialect) DDLCommits() bool              { return true }
func (d Dialect) Analyze(table string) string { return "ANALYZE TABLE " + d.Quote(table) }

// Collate is needed because a view's definition forgets the session's collation.
func (d Dialect) Collate(text string) string {
	return "CONVERT(" + text + " USING utf8mb4) COLLATE " + d.collation()
}

// Limits are those of InnoDB with its usual pages of 16 KiB.
func (Dialect) Limits() dialect.Limits {
	return dialect.Limits{Indexes: 64, RowBytes: 7800, KeyText: 64}
}

func (Dialect) TypeName(t dialect.Type) string {
	return [...]string{
		dialect.Integer: "BIGINT", dialect.SmallInteger: "SMALLINT", dialect.Decimal: "DECIMAL(38,18)",
		dialect.Double: "DOUBLE", dialect.Boolean: "TINYINT", dialect.Timestamp: "DATETIME(6)", dialect.Date: "DATE",
		dialect.Text: "LONGTEXT",
	}[t]
}

// tableOptions returns what follows the columns in the definition of a table.
func (d Dialect) tableOptions(comment string) string {
	options := " ENGINE=InnoDB ROW_FORMAT=DYNAMIC CHARACTER SET utf8mb4 COLLATE " + d.collation()
	if comment != "" {
		options += " COMMENT " + dialect.QuoteText(comment)
	}
	return options
}

// rowKey defines an invisible primary key, for a table that has no other.
func rowKey(name string) string {
	return fmt.Sprintf("%s BIGINT NOT NULL AUTO_INCREMENT INVISIBLE,\n  PRIMARY KEY (%[1]s)", Dialect{}.Quote(name))
}

func (d Dialect) CreateTable(t dialect.Table) string {
	var keys []string
	if len(t.Key) == 0 && !slices.ContainsFunc(t.Indexes, func(index dialect.Index) bool { return index.Primary }) {
		// InnoDB would add such a column by itself, but replication needs to see it.
		keys = append(keys, rowKey("_row"))
	}
	for _, index := range t.Indexes {
		if index.Expression != "" {
			keys = append(keys, expressionColumn(index))
		}
		keys = append(keys, d.indexClause(index))
	}
	typeOf := func(c dialect.Column) string {
		if c.Width > 0 {
			return fmt.Sprintf("VARCHAR(%d)", c.Width)
		}
		return d.TypeName(c.Type)
	}
	return dialect.CreateTable(d, t, typeOf, keys...) + d.tableOptions(t.Comment)
}

func (d Dialect) indexClause(index dialect.Index) string {
	parts := make([]string, len(index.Parts))
	for i, part := range index.Parts {
		if index.Expression != "" {
			part.Column = indexedColumn
		}
		if parts[i] = d.Quote(part.Column); part.Prefix > 0 {
			parts[i] += fmt.Sprintf("(%d)", part.Prefix)
		}
	}
	if index.Primary {
		return "PRIMARY KEY (" + strings.Join(parts, ", ") + ")"
	}
	return "KEY " + d.Quote(index.Name) + " (" + strings.Join(parts, ", ") + ")"
}

func (d Dialect) CreateIndex(index dialect.Index) string {
	return "ALTER TABLE " + d.Quote(index.Table) + " ADD " + d.indexClause(index)
}
