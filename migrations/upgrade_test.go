package migrations_test

import (
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/migrations"
)

func runScript(t *testing.T, db *dialect.DB) {
	t.Helper()
	scratch, err := open(t, testenv.SQLite(t)).BeginRead(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = scratch.Rollback() }()
	statements, err := migrations.Statements(t.Context(), scratch, db.Dialect())
	if err != nil {
		t.Fatal(err)
	}
	for _, statement := range statements {
		execute(t, db, statement)
	}
}

func undoLaterSteps(t *testing.T, db *dialect.DB) {
	t.Helper()
	execute(t, db, "DELETE FROM relrdf_catalog_versions WHERE version_id > 1")
	for _, table := range []string{"users", "grants", "tokens", "public_stores", "revisions", "jobs", "saved_queries",
		"views", "workloads"} {
		execute(t, db, "DROP TABLE relrdf_catalog_"+table)
	}
}

func TestFirstFormatIsUpgraded(t *testing.T) {
	up := func(t *testing.T, db *dialect.DB) {
		if err := migrations.Up(t.Context(), db); err != nil {
			t.Fatal(err)
		}
	}
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		for name, upgrade := range map[string]func(*testing.T, *dialect.DB){"program": up, "script": runScript} {
			t.Run(name, func(t *testing.T) {
				db := open(t, backend.NewURL(t))
				up(t, db)
				undoLaterSteps(t, db)
				upgrade(t, db)
				if version, err := migrations.Version(t.Context(), db); err != nil ||
					version != migrations.FormatVersion {
					t.Errorf("got version %d, %v", version, err)
				}
				execute(t, db, "SELECT password_hash FROM relrdf_catalog_users")
			})
		}
	})
}
