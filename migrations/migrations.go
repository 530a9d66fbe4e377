// Package migrations holds the catalog's models and the versioned steps that
// create and change their tables. The number of the last step applied is the
// database's format version.
package migrations

import (
	"context"
	"errors"
	"fmt"

	goose "github.com/pressly/goose/v3/database"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/relrdf/relrdf/dialect"
)

// steps lead from one format version to the next. A released step never changes.
// Where DDL commits, a step must be safe to repeat after any of its statements.
var steps = [...]func(*gorm.DB) error{
	createCatalog,
	createAccess,
	createJobs,
	createSavedQueries,
	createViews,
	createWorkloads,
	allowAnnex,
}

// table is one that a step creates.
type table struct {
	name  string
	model any
}

func createTables(orm *gorm.DB, tables []table) error {
	for _, t := range tables {
		if err := orm.Table(t.name).Migrator().CreateTable(t.model); err != nil {
			return err
		}
	}
	return nil
}

const (
	// FormatVersion is the version that this program reads and writes.
	FormatVersion = int64(len(steps))
	// TablesVersion is the first version that has the tables of FormatVersion.
	TablesVersion = 6
	// Lock names the write lock of the catalog. No store can have this name.
	Lock = "/catalog"

	versionTable = "relrdf_catalog_versions"
)

// Version returns the format version of a database, which is 0 if it has no
// catalog. It refuses a version newer than FormatVersion, and writes nothing.
func Version(ctx context.Context, db *dialect.DB) (int64, error) {
	tx, err := db.BeginRead(ctx)
	if err != nil {
		return 0, err
	}
	defer func() { _ = tx.Rollback() }()
	return readVersion(ctx, tx)
}

// Up brings a database to FormatVersion. It takes no lock if the database is
// current, and several processes may call it at once.
func Up(ctx context.Context, db *dialect.DB) error {
	if version, err := Version(ctx, db); err != nil || version == FormatVersion {
		return err
	}
	tx, err := db.BeginWrite(ctx, Lock)
	if err != nil {
		return err
	}
	defer func() { _ = tx.Rollback() }()
	if err := applySteps(ctx, tx); err != nil {
		return fmt.Errorf("set up the catalog: %w", tx.Classify(err))
	}
	return tx.Commit()
}

// applySteps keeps goose's version table but not its runner, which has no lock
// for SQLite and reads the version outside the transaction of a step.
func applySteps(ctx context.Context, tx *dialect.Tx) error {
	version, err := readVersion(ctx, tx)
	if err != nil {
		return err
	}
	versions, err := versionStore(tx.Dialect())
	if err != nil {
		return err
	}
	// Where DDL commits, an interrupted attempt leaves the table empty.
	if names, err := tx.Names(ctx, versionTable); err != nil {
		return err
	} else if !names[versionTable] {
		if err := versions.CreateVersionTable(ctx, tx.Conn()); err != nil {
			return err
		}
	}
	orm, err := Session(ctx, tx)
	if err != nil {
		return err
	}
	for ; version < FormatVersion; version++ {
		if err := steps[version](orm); err != nil {
			return err
		}
		if err := versions.Insert(ctx, tx.Conn(), goose.InsertRequest{Version: version + 1}); err != nil {
			return err
		}
	}
	return nil
}

func readVersion(ctx context.Context, tx *dialect.Tx) (int64, error) {
	names, err := tx.Names(ctx, versionTable)
	if err != nil || !names[versionTable] {
		return 0, err
	}
	versions, err := versionStore(tx.Dialect())
	if err != nil {
		return 0, err
	}
	version, err := versions.GetLatestVersion(ctx, tx.Conn())
	if errors.Is(err, goose.ErrVersionNotFound) {
		return 0, nil
	} else if err != nil {
		return 0, fmt.Errorf("read the format version from %s: %w", versionTable, err)
	}
	if version > FormatVersion {
		return 0, fmt.Errorf("the database has format version %d, but this relrdf knows only versions up to %d; "+
			"use a newer relrdf", version, FormatVersion)
	}
	return version, nil
}

var errNoHost = errors.New("this kind of database cannot hold a catalog")

func versionStore(d dialect.Dialect) (goose.Store, error) {
	host, ok := d.(dialect.CatalogHost)
	if !ok {
		return nil, errNoHost
	}
	return goose.NewStore(host.Goose(), versionTable)
}

// Session returns a GORM handle that works inside tx.
func Session(ctx context.Context, tx *dialect.Tx) (*gorm.DB, error) {
	return session(ctx, tx.Dialect(), tx.Conn())
}

func session(ctx context.Context, d dialect.Dialect, conn gorm.ConnPool) (*gorm.DB, error) {
	host, ok := d.(dialect.CatalogHost)
	if !ok {
		return nil, errNoHost
	}
	orm, err := gorm.Open(host.GORM(conn), &gorm.Config{
		SkipDefaultTransaction: true,
		DisableAutomaticPing:   true,
		// GORM's log would quote the URLs of backends.
		Logger: logger.Discard,
	})
	if err != nil {
		return nil, err
	}
	return orm.WithContext(ctx), nil
}
