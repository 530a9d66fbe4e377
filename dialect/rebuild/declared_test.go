package rebuild

import (
	"regexp"
	"testing"
)

func TestOnlyTypesReachSQL(t *testing.T) {
	for form, types := range map[*regexp.Regexp][]string{
		sqliteType:    {"NVARCHAR(160)", "NUMERIC(10, 2)"},
		postgresType:  {"character varying(5)[]", "timestamp(3) with time zone", `shop."a ""b"""`, "interval day to second(2)"},
		mysqlType:     {"int(10) unsigned zerofill", "enum('it''s',')')"},
		sqlserverType: {"nvarchar(max)", "decimal(38,10)"},
	} {
		for _, declared := range types {
			if !form.MatchString(declared) {
				t.Errorf("%s is refused", declared)
			}
			for _, more := range []string{" PRIMARY KEY", " DEFAULT f(1)", ", b int", "); DROP TABLE a; --", "\n", " /*", "'", `"`} {
				if form.MatchString(declared+more) || form.MatchString(more+declared) {
					t.Errorf("%q passes with %q", declared, more)
				}
			}
		}
	}
}
