package migrations

import "time"

// Schema is a logical schema that stores can be created from.
type Schema struct {
	Name string `gorm:"primaryKey"`
	// Definition is the schema's file.
	Definition string
	CreatedAt  time.Time
}

// Backend is another database in which stores can live.
type Backend struct {
	Name      string `gorm:"primaryKey"`
	URL       string
	CreatedAt time.Time
}

// Store says where a store lives. Its physical schema is kept there.
type Store struct {
	Name string `gorm:"primaryKey"`
	// Backend is empty for the catalog's own database.
	Backend string
	// SchemaName is the name in the store's logical schema. SchemaListed is set
	// if the catalog's Schema of that name is the same schema.
	SchemaName   string
	SchemaListed bool
	// UnionDefaultGraph makes all graphs the default graph of a query.
	UnionDefaultGraph bool
	CreatedAt         time.Time
}

// Namespace is a prefix that a file loaded into a store declared.
type Namespace struct {
	Store  string `gorm:"primaryKey"`
	Prefix string `gorm:"primaryKey"`
	IRI    string
}

// Load is a completed load.
type Load struct {
	ID        int64
	Store     string
	Sources   []string `gorm:"serializer:json"`
	StartedAt time.Time
	Duration  time.Duration

	QuadsRead, QuadsNew, QuadsDuplicate, QuadsRemainder, QuadsExcluded int64

	TablesCreated int
}

// The tables' names keep clear of those of the database's other users.
const (
	schemaTable    = "relrdf_catalog_schemas"
	backendTable   = "relrdf_catalog_backends"
	storeTable     = "relrdf_catalog_stores"
	namespaceTable = "relrdf_catalog_namespaces"
	loadTable      = "relrdf_catalog_loads"
)

// TableName tells GORM the model's table.
func (Schema) TableName() string { return schemaTable }

// TableName tells GORM the model's table.
func (Backend) TableName() string { return backendTable }

// TableName tells GORM the model's table.
func (Store) TableName() string { return storeTable }

// TableName tells GORM the model's table.
func (Namespace) TableName() string { return namespaceTable }

// TableName tells GORM the model's table.
func (Load) TableName() string { return loadTable }
