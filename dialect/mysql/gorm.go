package mysql

import (
	goose "github.com/pressly/goose/v3/database"
	gormmysql "gorm.io/driver/mysql"
	"gorm.io/gorm"
)

// catalogComment tells the catalog's tables from others of the same name.
const catalogComment = "relrdf catalog"

// dialector makes tables that compare text exactly. Its DDL commits, so a
// step that was interrupted runs again over the tables that it has made.
type dialector struct {
	*gormmysql.Dialector
	tableOptions string
}

func (Dialect) Goose() goose.Dialect { return goose.DialectMySQL }

func (d Dialect) GORM(conn gorm.ConnPool) gorm.Dialector {
	const microseconds = 6
	config := &gormmysql.Config{Conn: conn, SkipInitializeWithVersion: true}
	config.DefaultDatetimePrecision = new(microseconds)
	return dialector{&gormmysql.Dialector{Config: config}, d.tableOptions(catalogComment)}
}

func (d dialector) Migrator(orm *gorm.DB) gorm.Migrator {
	plain := d.Dialector.Migrator(orm.Set("gorm:table_options", d.tableOptions))
	return migrator{plain.(gormmysql.Migrator), orm.Statement.Table}
}

type migrator struct {
	gormmysql.Migrator
	table string
}

func (m migrator) CreateTable(models ...any) error {
	var made int64
	err := m.DB.Session(&gorm.Session{NewDB: true}).Raw(`SELECT count(*) FROM information_schema.tables
		WHERE table_schema = DATABASE() AND table_name = ? AND table_comment = ?`,
		m.table, catalogComment).Scan(&made).Error
	if err != nil || made > 0 {
		return err
	}
	return m.Migrator.CreateTable(models...)
}
