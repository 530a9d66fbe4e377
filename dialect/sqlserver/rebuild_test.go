package sqlserver

import "testing"

func TestOnlyTypesReachSQL(t *testing.T) {
	for _, declared := range []string{"nvarchar(max)", "decimal(38,10)"} {
		if !knownType.MatchString(declared) {
			t.Errorf("%s is refused", declared)
		}
		for _, more := range []string{
			" PRIMARY KEY", " DEFAULT f(1)", ", b int", "); DROP TABLE a; --", "\n", " /*", "'", `"`,
		} {
			if knownType.MatchString(declared+more) || knownType.MatchString(more+declared) {
				t.Errorf("%q passes with %q", declared, more)
			}
		}
	}
}
