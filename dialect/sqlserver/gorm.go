package sqlserver

import (
	"errors"

	mssql "github.com/microsoft/go-mssqldb"
	goose "github.com/pressly/goose/v3/database"
	gormsqlserver "gorm.io/driver/sqlserver"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/schema"
)

// dialector makes tables whose text keeps its case. Trailing spaces
// would still not count, but no name in the catalog can have any.
type dialector struct{ gormsqlserver.Dialector }

func (Dialect) Goose() goose.Dialect { return goose.DialectMSSQL }

func (Dialect) GORM(conn gorm.ConnPool) gorm.Dialector {
	return dialector{gormsqlserver.Dialector{Config: &gormsqlserver.Config{Conn: conn}}}
}

func (d dialector) Initialize(orm *gorm.DB) error {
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
	gormsqlserver.Create(orm)
	const duplicateKey = 2627
	var refusal mssql.Error
	if conflict.DoNothing && errors.As(orm.Error, &refusal) && refusal.Number == duplicateKey {
		orm.Error, orm.RowsAffected = nil, 0
	}
}

func (d dialector) DataTypeOf(field *schema.Field) string {
	if field.DataType == schema.String {
		return d.Dialector.DataTypeOf(field) + " COLLATE " + Collation
	}
	return d.Dialector.DataTypeOf(field)
}

func (d dialector) Migrator(orm *gorm.DB) gorm.Migrator {
	migrator := d.Dialector.Migrator(orm).(gormsqlserver.Migrator)
	migrator.Dialector = d
	return migrator
}
