package migrations

import (
	"errors"

	mssql "github.com/microsoft/go-mssqldb"
	"gorm.io/driver/sqlserver"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/schema"

	"github.com/relrdf/relrdf/dialect"
)

// sqlserverDialector makes tables whose text keeps its case. Trailing spaces
// would still not count, but no name in the catalog can have any.
type sqlserverDialector struct{ sqlserver.Dialector }

func newSQLServerDialector(conn gorm.ConnPool, _ dialect.Dialect) gorm.Dialector {
	return sqlserverDialector{sqlserver.Dialector{Config: &sqlserver.Config{Conn: conn}}}
}

func (d sqlserverDialector) Initialize(orm *gorm.DB) error {
	if err := d.Dialector.Initialize(orm); err != nil {
		return err
	}
	return orm.Callback().Create().Replace("gorm:create", insertUnlessTaken)
}

// insertUnlessTaken stands in for the driver's MERGE, which fails when two
// transactions add one key at once. That error ends only its statement.
func insertUnlessTaken(orm *gorm.DB) {
	name := clause.OnConflict{}.Name()
	conflict, _ := orm.Statement.Clauses[name].Expression.(clause.OnConflict)
	if conflict.DoNothing {
		delete(orm.Statement.Clauses, name)
	}
	sqlserver.Create(orm)
	const duplicateKey = 2627
	var refusal mssql.Error
	if conflict.DoNothing && errors.As(orm.Error, &refusal) && refusal.Number == duplicateKey {
		orm.Error, orm.RowsAffected = nil, 0
	}
}

func (d sqlserverDialector) DataTypeOf(field *schema.Field) string {
	if field.DataType == schema.String {
		return d.Dialector.DataTypeOf(field) + " COLLATE " + dialect.SQLServerCollation
	}
	return d.Dialector.DataTypeOf(field)
}

func (d sqlserverDialector) Migrator(orm *gorm.DB) gorm.Migrator {
	migrator := d.Dialector.Migrator(orm).(sqlserver.Migrator)
	migrator.Dialector = d
	return migrator
}
