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

// Store says where a store lives. Its physical schema, prefixes and history are
// kept there.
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

// The tables' names keep clear of those of the database's other users.
const (
	schemaTable  = "relrdf_catalog_schemas"
	backendTable = "relrdf_catalog_backends"
	storeTable   = "relrdf_catalog_stores"
)

// TableName tells GORM the model's table.
func (Schema) TableName() string { return schemaTable }

// TableName tells GORM the model's table.
func (Backend) TableName() string { return backendTable }

// TableName tells GORM the model's table.
func (Store) TableName() string { return storeTable }
