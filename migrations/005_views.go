package migrations

import "gorm.io/gorm"

const viewTable = "relrdf_catalog_views"

// View defines the Store of the same name as a view of an existing database.
type View struct {
	Name string `gorm:"primaryKey"`
	// URL is that of the database which the view reads. It is empty if the view reads the store's Backend.
	URL string
	// Base is the base IRI. It is empty unless it was given apart from the mapping.
	Base string
	// Mapping is the text of the file called MappingName, or empty.
	Mapping, MappingName string
	WithSchema           bool
	// Uses lists, in JSON, the tables and columns that the view reads.
	Uses string
	// Definitions holds, in JSON, the default entailment, the attached ontologies
	// and the virtual graphs.
	Definitions string
}

// TableName tells GORM the model's table.
func (View) TableName() string { return viewTable }

// IsView reports whether the store has a View, in place of a schema.
func (s Store) IsView() bool { return s.SchemaName == "" }

func createViews(orm *gorm.DB) error {
	type view struct {
		Name        string `gorm:"primaryKey;size:63"`
		URL         string `gorm:"not null"`
		Base        string `gorm:"not null"`
		Mapping     string `gorm:"not null"`
		MappingName string `gorm:"not null"`
		WithSchema  bool   `gorm:"not null"`
		Uses        string `gorm:"not null"`
		Definitions string `gorm:"not null"`
	}
	return orm.Table(viewTable).Migrator().CreateTable(&view{})
}
