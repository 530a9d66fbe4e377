package xsd

import (
	"strings"
	"testing"
)

func TestIllTyped(t *testing.T) {
	for name, texts := range map[string][2]string{
		"integer": {"-7 +007", "1.0 x"}, "byte": {"127", "128"}, "decimal": {"1. .5", "1e3"},
		"float":   {"1e99 NaN", "inf"},
		"boolean": {"true 0", "TRUE"}, "date": {"2024-02-29Z", "2023-02-29"}, "time": {"24:00:00", "10:00"},
		"dateTime":      {"12026-01-01T10:00:00.1234567", "2026-01-01"},
		"dateTimeStamp": {"2026-01-01T10:00:00Z", "2026-01-01T10:00:00"},
		"gYear":         {"2026 -0044Z 2026-05:00", "868 2026-01 x"}, "gYearMonth": {"2026-01", "2026-13 2026"},
		"duration": {"P1Y -PT1.5S", "P P1DT 1D"}, "hexBinary": {"0aFF", "0 xx"}, "token": {"anything", ""},
	} {
		for i, list := range texts {
			for text := range strings.FieldsSeq(list) {
				if got := IllTyped(text, Namespace+name); got != (i == 1) {
					t.Errorf("IllTyped(%q, %s) = %v", text, name, got)
				}
			}
		}
	}
}
