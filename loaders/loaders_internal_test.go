package loaders

import (
	"testing"

	"github.com/relrdf/relrdf/dialect"
)

func TestAnUnknownBackendIsAnError(t *testing.T) {
	loader, table := named("oracle", nil), dialect.Table{Name: "t"}
	for method, err := range map[string]error{
		"Insert": loader.Insert(t.Context(), table, nil, false),
		"Fetch":  loader.Fetch(t.Context(), table, nil, nil, nil),
		"Delete": loader.Delete(t.Context(), table, nil, nil, nil),
	} {
		if want := `the backend "oracle" has no loader`; err == nil || err.Error() != want {
			t.Errorf("%s gave %v, want %s", method, err, want)
		}
	}
}
