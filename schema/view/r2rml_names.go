package view

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// identifier is an SQL name. A delimited one was in quotes.
type identifier struct {
	text      string
	delimited bool
}

var identifierSyntax = regexp.MustCompile("^(?:\"((?:[^\"]|\"\")+)\"|`((?:[^`]|``)+)`|([^\"`.]+))(\\.|$)")

// parseIdentifiers returns the parts of a name with dots, or nil if it is malformed.
func parseIdentifiers(name string) []identifier {
	var parts []identifier
	for {
		match := identifierSyntax.FindStringSubmatch(name)
		if match == nil {
			return nil
		}
		text := strings.ReplaceAll(match[1], `""`, `"`) + strings.ReplaceAll(match[2], "``", "`") + match[3]
		parts, name = append(parts, identifier{text, match[3] == ""}), name[len(match[0]):]
		if match[4] == "" {
			return parts
		}
	}
}

func delimit(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

// spellings returns what the identifier may stand for, best first. A regular one
// is folded, by PostgreSQL to lower case and by the standard to upper case.
func (id identifier) spellings(asWritten bool) []string {
	if id.delimited {
		return []string{id.text}
	}
	folded := []string{strings.ToLower(id.text), strings.ToUpper(id.text)}
	if asWritten {
		return append([]string{id.text}, folded...)
	}
	return folded
}

// foldsNames reports whether a name in mixed case can be reached only in quotes.
func (r *r2rmlReader) foldsNames() bool { return dialect.FoldsNames(r.catalog.tx.Dialect()) }

// resolve returns the one of names that an identifier stands for, or "".
func (r *r2rmlReader) resolve(id identifier, names []string, asWritten bool) string {
	for _, spelling := range id.spellings(asWritten || !r.foldsNames()) {
		if slices.Contains(names, spelling) {
			return spelling
		}
	}
	at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, id.text) })
	if at >= 0 && !id.delimited && !r.foldsNames() {
		return names[at]
	}
	return ""
}

// quotingHint explains why a name that is spelled right was not found.
func quotingHint(id identifier, names []string) string {
	if slices.Contains(names, id.text) {
		return fmt.Sprintf(" (a name in mixed case needs SQL's quotes: %s)", delimit(id.text))
	}
	return ""
}

func (r *r2rmlReader) column(table *logicalTable, name string) string {
	id := identifier{text: name}
	if parts := parseIdentifiers(name); len(parts) == 1 {
		id = parts[0]
	}
	names := columnNames(table.declared)
	// Mappings commonly leave the quotes off the names that their own queries give.
	column := r.resolve(id, names, table.query != "")
	if column == "" {
		r.failf("%s%s", noColumn(table, id.text), quotingHint(id, names))
	}
	return column
}

func (r *r2rmlReader) namedTable(ctx context.Context, name string) *logicalTable {
	parts := parseIdentifiers(name)
	switch len(parts) {
	case 1:
		return r.ownTable(ctx, parts[0])
	case 3:
		switch database, err := foreign.DatabaseName(ctx, r.catalog.tx); {
		case err != nil:
			r.fail(err)
		case database != "" && r.resolve(parts[0], []string{database}, false) == "":
			r.failf("the table %s is not in the source's database %q, and a view reads no other", name, database)
		}
		parts = parts[1:]
		fallthrough
	case 2:
		for _, schemaName := range parts[0].spellings(!r.foldsNames()) {
			for _, spelling := range parts[1].spellings(!r.foldsNames()) {
				if table := r.find(ctx, tableName{schema: schemaName, name: spelling}); table != nil || r.err != nil {
					return table
				}
			}
		}
		r.failf("there is no table %s", name)
	default:
		r.failf("rr:tableName must be a table's name, with at most a database and a schema before it, not %q", name)
	}
	return nil
}

// ownTable finds a table in the SQL schemas that the view maps.
func (r *r2rmlReader) ownTable(ctx context.Context, id identifier) (found *logicalTable) {
	var names []string
	for _, table := range r.catalog.own {
		names = append(names, table.Name)
	}
	name := r.resolve(id, names, false)
	for _, table := range r.catalog.own {
		if table.Name == name && found != nil {
			r.failf("%q may be %s or %s; write its schema before it", id.text, found.title, table.title)
		} else if table.Name == name {
			found = table
		}
	}
	if len(names) == 0 {
		r.failf("there is no table %q: %v", id.text, noTableIn(ctx, r.catalog.tx, "the source's schema"))
	} else if found == nil {
		r.failf("there is no table %q%s%s", id.text, suggestion(id.text, names), quotingHint(id, names))
	}
	return found
}

func (r *r2rmlReader) find(ctx context.Context, name tableName) *logicalTable {
	table, err := r.catalog.find(ctx, name)
	if err != nil {
		r.fail(err)
	}
	return table
}
