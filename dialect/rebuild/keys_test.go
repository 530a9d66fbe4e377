package rebuild

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/foreign"
)

// SQL Server refuses a foreign key whose ends differ in type, length or scale, with errors 1753 and 1778.
func TestBothEndsOfAForeignKeyHaveOneTypeOnSQLServer(t *testing.T) {
	text := func(length int) Column { return Column{Kind: foreign.Text, Length: length} }
	bytes := func(length int) Column { return Column{Kind: foreign.Binary, Length: length} }
	timestamp := func(zoned bool) Column { return Column{Kind: foreign.Timestamp, Zoned: zoned} }
	decimal := func(precision, scale int) Column {
		return Column{Kind: foreign.Decimal, Precision: precision, Scale: scale}
	}
	const collation = " COLLATE " + dialect.SQLServerCollation
	for name, test := range map[string]struct {
		parent, child Column
		// value is one that only the parent has. want is empty if the key is left out.
		value, want string
	}{
		"lengths":     {text(10), text(20), "a", "nvarchar(20)" + collation},
		"no length":   {text(10), text(0), "a", "nvarchar(255)" + collation},
		"long value":  {text(0), text(0), strings.Repeat("a", 300), "nvarchar(300)" + collation},
		"astral":      {text(2), text(2), "😀😀", "nvarchar(4)" + collation},
		"bytes":       {bytes(4), bytes(8), "00", "VARBINARY(8)"},
		"scales":      {decimal(5, 2), decimal(8, 1), "1.25", "DECIMAL(9,2)"},
		"no scale":    {decimal(0, 0), decimal(8, 1), "1.125", "DECIMAL(38,3)"},
		"zones":       {timestamp(true), timestamp(false), "", "datetimeoffset"},
		"other kinds": {text(10), decimal(8, 1), "a", ""},
	} {
		t.Run(name, func(t *testing.T) {
			test.parent.Name, test.child.Name = "k", "k"
			refers := func(name, to string) *Table {
				return &Table{Name: name, Columns: []*Column{&test.child}, Uniques: [][]string{{"k"}},
					ForeignKeys: []ForeignKey{{Columns: []string{"k"}, Table: to, References: []string{"k"}}}}
			}
			tables := []*Table{
				refers("grandchild", "child"), refers("child", "parent"),
				{Name: "parent", Columns: []*Column{&test.parent}, PrimaryKey: []string{"k"}},
			}
			r := &restorer{backend: sqlserver, rows: func(visit func(int, string, []Value) error) error {
				if test.value == "" {
					return nil
				}
				return visit(2, "", []Value{{test.parent.Kind, test.value}})
			}}
			d, err := dialect.ByName(sqlserver)
			if err == nil {
				err = r.plan(t.Context(), postgres, tables)
			}
			if err != nil {
				t.Fatal(err)
			}
			kept := len(r.table("child").ForeignKeys) > 0
			if kept != (test.want != "") || kept == (len(r.warnings) > 0) {
				t.Errorf("the key is kept: %v, with the warnings %q", kept, r.warnings)
			}
			for _, made := range r.tables {
				create, _ := made.definition(d)
				if !strings.Contains(create, "[k] "+test.want) {
					t.Errorf("got %s, want the type %s", create, test.want)
				}
			}
		})
	}
}
