package migrations

import (
	"gorm.io/driver/mysql"
	"gorm.io/gorm"

	"github.com/relrdf/relrdf/dialect"
)

// catalogComment tells the catalog's tables from others of the same name.
const catalogComment = "relrdf catalog"

// mysqlDialector makes tables that compare text exactly. Its DDL commits, so a
// step that was interrupted runs again over the tables that it has made.
type mysqlDialector struct {
	*mysql.Dialector
	tableOptions string
}

func newMySQLDialector(conn gorm.ConnPool, d dialect.Dialect) gorm.Dialector {
	microseconds := 6
	return mysqlDialector{
		&mysql.Dialector{Config: &mysql.Config{Conn: conn, SkipInitializeWithVersion: true, DefaultDatetimePrecision: &microseconds}},
		dialect.MySQLTableOptions(d, catalogComment),
	}
}

func (d mysqlDialector) Migrator(orm *gorm.DB) gorm.Migrator {
	return mysqlMigrator{d.Dialector.Migrator(orm.Set("gorm:table_options", d.tableOptions)).(mysql.Migrator), orm.Statement.Table}
}

type mysqlMigrator struct {
	mysql.Migrator
	table string
}

func (m mysqlMigrator) CreateTable(models ...any) error {
	var made int64
	err := m.DB.Session(&gorm.Session{NewDB: true}).Raw(`SELECT count(*) FROM information_schema.tables
		WHERE table_schema = DATABASE() AND table_name = ? AND table_comment = ?`, m.table, catalogComment).Scan(&made).Error
	if err != nil || made > 0 {
		return err
	}
	return m.Migrator.CreateTable(models...)
}
