package migrations_test

import (
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/migrations"
)

func open(t *testing.T, url string) *dialect.DB {
	t.Helper()
	db, err := backends.Open(url)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func execute(t *testing.T, db *dialect.DB, statement string) {
	t.Helper()
	if _, err := db.SQL().Exec(statement); err != nil {
		t.Fatal(err)
	}
}

func TestManyStartAtOnce(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		url := backend.NewURL(t)
		var group errgroup.Group
		for range 6 {
			db := open(t, url)
			group.Go(func() error { return migrations.Up(t.Context(), db) })
		}
		if err := group.Wait(); err != nil {
			t.Fatal(err)
		}
		var applied int64
		err := open(t, url).SQL().QueryRow("SELECT count(*) FROM relrdf_catalog_versions").Scan(&applied)
		if err != nil || applied != migrations.FormatVersion {
			t.Errorf("got %d steps, %v; want each step once", applied, err)
		}
	})
}

func TestCurrentDatabaseNeedsNoLock(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		db := open(t, backend.NewURL(t))
		if err := migrations.Up(t.Context(), db); err != nil {
			t.Fatal(err)
		}
		writer, err := db.BeginWrite(t.Context(), migrations.Lock)
		if err != nil {
			t.Fatal(err)
		}
		defer func() { _ = writer.Rollback() }()
		if err := migrations.Up(t.Context(), db); err != nil {
			t.Fatal(err)
		}
	})
}

func TestNewerFormatIsRefused(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		db := open(t, backend.NewURL(t))
		if err := migrations.Up(t.Context(), db); err != nil {
			t.Fatal(err)
		}
		execute(t, db, "INSERT INTO relrdf_catalog_versions (version_id, is_applied) SELECT 999, is_applied FROM relrdf_catalog_versions")
		if err := migrations.Up(t.Context(), db); err == nil || !strings.Contains(err.Error(), "format version 999") {
			t.Errorf("got %v", err)
		}
	})
}

func TestForeignTableIsNotAdopted(t *testing.T) {
	testenv.EachBackend(t, func(t *testing.T, backend testenv.Backend) {
		db := open(t, backend.NewURL(t))
		execute(t, db, "CREATE TABLE relrdf_catalog_stores (x integer)")
		if err := migrations.Up(t.Context(), db); err == nil ||
			!strings.Contains(err.Error(), "relrdf_catalog_stores") {
			t.Errorf("got %v, want the table's name", err)
		}
		if version, err := migrations.Version(t.Context(), db); version != 0 || err != nil {
			t.Errorf("got version %d, %v; want nothing left of the attempt", version, err)
		}
	})
}

func TestInterruptedStepIsResumed(t *testing.T) {
	for _, backend := range testenv.MySQLBackends() {
		t.Run(backend.Name, func(t *testing.T) {
			db := open(t, backend.NewURL(t))
			// The step stops at this table, and keeps those that it has made.
			execute(t, db, "CREATE TABLE relrdf_catalog_stores (x integer)")
			if err := migrations.Up(t.Context(), db); err == nil {
				t.Fatal("the step went on")
			}
			execute(t, db, "DROP TABLE relrdf_catalog_stores")
			if err := migrations.Up(t.Context(), db); err != nil {
				t.Fatal(err)
			}
			execute(t, db, "INSERT INTO relrdf_catalog_backends VALUES ('a', '😀', NOW()), ('A', '', NOW()), ('a ', '', NOW())")
			execute(t, db, "SELECT schema_name FROM relrdf_catalog_stores")
		})
	}
}
