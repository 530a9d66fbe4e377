package rebuild_test

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/postgres"
	"github.com/relrdf/relrdf/dialect/rebuild"
	"github.com/relrdf/relrdf/dialect/sqlserver"
)

// SQL Server refuses a foreign key whose ends differ in type, length or scale, with errors 1753 and 1778.
func TestBothEndsOfAForeignKeyHaveOneTypeOnSQLServer(t *testing.T) {
	text := func(length int) rebuild.Column { return rebuild.Column{Kind: foreign.Text, Length: length} }
	bytes := func(length int) rebuild.Column { return rebuild.Column{Kind: foreign.Binary, Length: length} }
	timestamp := func(zoned bool) rebuild.Column { return rebuild.Column{Kind: foreign.Timestamp, Zoned: zoned} }
	decimal := func(precision, scale int) rebuild.Column {
		return rebuild.Column{Kind: foreign.Decimal, Precision: precision, Scale: scale}
	}
	const collation = " COLLATE " + sqlserver.Collation
	for name, test := range map[string]struct {
		parent, child rebuild.Column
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
			refers := func(name, to string) *rebuild.Table {
				return &rebuild.Table{Name: name, Columns: []*rebuild.Column{&test.child}, Uniques: [][]string{{"k"}},
					ForeignKeys: []rebuild.ForeignKey{{Columns: []string{"k"}, Table: to, References: []string{"k"}}}}
			}
			tables := []*rebuild.Table{
				refers("grandchild", "child"), refers("child", "parent"),
				{Name: "parent", Columns: []*rebuild.Column{&test.parent}, PrimaryKey: []string{"k"}},
			}
			rows := func(visit func(int, string, []rebuild.Value) error) error {
				if test.value == "" {
					return nil
				}
				return visit(2, "", []rebuild.Value{{Kind: test.parent.Kind, Text: test.value}})
			}
			target, origin := sqlserver.Dialect{}, postgres.Dialect{}
			statements, warnings, keys, err := rebuild.Plan(t.Context(), target, origin, tables, rows)
			if err != nil {
				t.Fatal(err)
			}
			kept := keys["child"] > 0
			if kept != (test.want != "") || kept == (len(warnings) > 0) {
				t.Errorf("the key is kept: %v, with the warnings %q", kept, warnings)
			}
			for _, create := range statements {
				if !strings.Contains(create, "[k] "+test.want) {
					t.Errorf("got %s, want the type %s", create, test.want)
				}
			}
		})
	}
}
