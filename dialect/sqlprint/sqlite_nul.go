package sqlprint

import (
	"maps"

	"github.com/relrdf/relrdf/dialect/sqltree"
)

const (
	// sqliteNoCharacter is half of a surrogate pair, which valid text never has.
	sqliteNoCharacter = "char(55296)"
	// sqliteMasked is the first argument with that in place of each NUL.
	sqliteMasked = "replace(replace(rdf_escape(#0), char(1, 1), " + sqliteNoCharacter + "), char(1, 2), char(1))"
)

// sqliteWithNUL replaces the functions that stop at a NUL. Only instr and || do not.
var sqliteWithNUL = map[sqltree.Func]string{
	sqltree.Length:     "(instr($0 || " + sqliteNoCharacter + ", " + sqliteNoCharacter + ") - 1)",
	sqltree.StartsWith: "(instr(#0, #1) = 1)",
	sqltree.EndsWith:   "(instr($0 || " + sqliteNoCharacter + ", $1 || " + sqliteNoCharacter + ") > 0)",
	sqltree.Matches:    "(iif(instr(#0, char(0)), " + sqliteMasked + ", #0) GLOB $1)",
	sqltree.Substr:     sqliteSubstrWithNUL("#1, #2"),
	sqltree.SubstrFrom: sqliteSubstrWithNUL("#1"),
}

func sqliteSubstrWithNUL(bounds string) string {
	return "iif(instr(#0, char(0)), replace(substr(" + sqliteMasked + ", " + bounds + "), " + sqliteNoCharacter +
		", char(0)), substr(#0, " + bounds + "))"
}

// Unescaped returns the dialect for a view's text, in which a NUL stands for itself.
func (d *Dialect) Unescaped() *Dialect {
	if _, stopsAtNUL := d.forms.(sqlite); !stopsAtNUL {
		return d
	}
	unescaped := *d
	unescaped.functions = maps.Clone(d.functions)
	maps.Copy(unescaped.functions, sqliteWithNUL)
	return &unescaped
}
