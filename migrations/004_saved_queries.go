package migrations

import "gorm.io/gorm"

const savedQueryTable = "relrdf_catalog_saved_queries"

// SavedQuery is SPARQL that is kept under a name.
type SavedQuery struct {
	Store string `gorm:"primaryKey"`
	// Owner is a user, or "" for a query shared with all who may read the whole store.
	Owner string `gorm:"primaryKey"`
	Name  string `gorm:"primaryKey"`
	Text  string
}

// TableName tells GORM the model's table.
func (SavedQuery) TableName() string { return savedQueryTable }

func createSavedQueries(orm *gorm.DB) error {
	type savedQuery struct {
		Store string `gorm:"primaryKey;size:63"`
		Owner string `gorm:"primaryKey;size:63"`
		// SQL Server counts some characters twice.
		Name string `gorm:"primaryKey;size:200"`
		Text string `gorm:"not null"`
	}
	return orm.Table(savedQueryTable).Migrator().CreateTable(&savedQuery{})
}
