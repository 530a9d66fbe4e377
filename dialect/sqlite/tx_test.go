package sqlite

import (
	"context"
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/relrdf/relrdf/dialect"
)

// A lost cancellation shows as a test that never ends.
func TestSQLiteStopsAQueryThatIsJustStarting(t *testing.T) {
	db, err := Backend{}.Open(filepath.Join(t.TempDir(), "db"), dialect.ReadWrite)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	// The pattern has the statement prepared again at each start, and the union makes that slow.
	endless := "WITH RECURSIVE r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r) SELECT count(*) FROM r" +
		strings.Repeat(" UNION ALL SELECT 1 FROM sqlite_schema WHERE name GLOB ?1", 200)
	for delay := range time.Duration(40) {
		tx, err := db.BeginRead(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), delay*100*time.Microsecond)
		if err := tx.Each(ctx, endless, []any{"a*"}, nil); !errors.Is(err, context.DeadlineExceeded) {
			t.Fatal(err)
		}
		cancel()
		if _, err := tx.Exec(t.Context(), "SELECT 1"); err != nil {
			t.Fatalf("the cancellation outlasted its query: %v", err)
		}
		_ = tx.Rollback()
	}
}
