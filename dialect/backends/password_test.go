package backends

import (
	"errors"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/fault"
)

func TestPasswordReferences(t *testing.T) {
	t.Setenv("PW", "a b+@/&$")
	const encoded = "a%20b%2B%40%2F%26%24"
	for _, test := range []struct{ written, resolved, shown string }{
		{"postgres://u:${PW}@h/db", "postgres://u:" + encoded + "@h/db", "postgres://u:${PW}@h/db"},
		{"postgres://u@h:1/db?a=b&password=${PW}", "postgres://u@h:1/db?a=b&password=" + encoded,
			"postgres://u@h:1/db?a=b&password=${PW}"},
		{"postgres://u:${PW}@h/db?password=secret", "postgres://u:" + encoded + "@h/db?password=secret",
			"postgres://u:${PW}@h/db?password=xxxxx"},
		{"postgres://u:secret@h/db?password=${PW}", "postgres://u:secret@h/db?password=" + encoded,
			"postgres://u:xxxxx@h/db?password=${PW}"},
		{"postgres://u:secret${PW}@h/db", "postgres://u:secret${PW}@h/db", "xxxxx"},
		{"postgres://${PW}@${PW}/${PW}?user=${PW}", "postgres://${PW}@${PW}/${PW}?user=${PW}", "xxxxx"},
		{"/data/a?password=${PW}", "/data/a?password=${PW}", "/data/a?password=${PW}"},
	} {
		if got, err := resolvePasswords(test.written); got != test.resolved || err != nil {
			t.Errorf("%s resolves to %s, %v", test.written, got, err)
		}
		if got := Redact(test.written); got != test.shown {
			t.Errorf("%s is shown as %s", test.written, got)
		}
	}
	_, err := OpenForStores("postgres://u:${RELRDF_NOT_SET}@h/db")
	if !errors.Is(err, fault.ErrInvalid) || !strings.Contains(err.Error(), "RELRDF_NOT_SET") {
		t.Errorf("got %v, want the variable's name", err)
	}
}
