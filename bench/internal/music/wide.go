package music

import (
	"fmt"
	"strings"
)

const wideTables, wideColumns = 50, 20

// WideScript makes empty tables of 1,000 columns in all. Each refers to the one before.
func WideScript() string {
	var script strings.Builder
	for table := range wideTables {
		fmt.Fprintf(&script, "CREATE TABLE t%d (id int PRIMARY KEY, parent int REFERENCES t%d", table, max(table-1, 0))
		for column := range wideColumns - 2 {
			sqlType := []string{"text", "int", "numeric(10, 2)", "timestamp"}[column%4]
			fmt.Fprintf(&script, ", c%d %s", column, sqlType)
		}
		script.WriteString(");\n")
	}
	return script.String()
}

// WideQuery has 32 patterns over four of those tables, and one has a variable
// predicate. Queries with different numbers differ in the names of their variables.
func WideQuery(number int) string {
	var query strings.Builder
	fmt.Fprintf(&query, "BASE <%s> SELECT * {\n", Base)
	for table := 20; table > 16; table-- {
		fmt.Fprintf(&query, "?s%d a <t%[1]d> ; <t%[1]d#ref-parent> ?s%d", table, table-1)
		for column := range 6 {
			predicate := fmt.Sprintf("<t%d#c%d>", table, column)
			if table == 17 && column == 5 {
				predicate = "?p"
			}
			fmt.Fprintf(&query, " ; %s ?v%d_%d_%d", predicate, number, table, column)
		}
		query.WriteString(" .\n")
	}
	return query.String() + "}"
}
