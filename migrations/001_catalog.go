package migrations

import (
	"time"

	"gorm.io/gorm"
)

// createCatalog has its own copy of the models, since those will change.
func createCatalog(orm *gorm.DB) error {
	type schema struct {
		Name       string    `gorm:"primaryKey;size:63"`
		Definition string    `gorm:"not null"`
		CreatedAt  time.Time `gorm:"not null"`
	}
	type backend struct {
		Name      string    `gorm:"primaryKey;size:63"`
		URL       string    `gorm:"not null"`
		CreatedAt time.Time `gorm:"not null"`
	}
	type store struct {
		Name              string    `gorm:"primaryKey;size:63"`
		Backend           string    `gorm:"not null;size:63"`
		SchemaName        string    `gorm:"not null;size:63"`
		SchemaListed      bool      `gorm:"not null"`
		UnionDefaultGraph bool      `gorm:"not null"`
		CreatedAt         time.Time `gorm:"not null"`
	}
	return createTables(orm, []table{
		{schemaTable, &schema{}}, {backendTable, &backend{}}, {storeTable, &store{}},
	})
}
