package migrations

import "gorm.io/gorm"

const workloadTable = "relrdf_catalog_workloads"

// Workload holds the queries that a store has been asked.
type Workload struct {
	Store string `gorm:"primaryKey"`
	// StoreCreated is when the store was created, in microseconds since 1970. If a row outlives its store, this keeps a
	// later store of the same name from inheriting it.
	StoreCreated int64
	// Paused is set if no more are to be recorded.
	Paused bool
	// Entries is a list in JSON, or empty.
	Entries string
}

// TableName tells GORM the model's table.
func (Workload) TableName() string { return workloadTable }

func createWorkloads(orm *gorm.DB) error {
	type workload struct {
		Store        string `gorm:"primaryKey;size:63"`
		StoreCreated int64  `gorm:"not null"`
		Paused       bool   `gorm:"not null"`
		Entries      string `gorm:"not null"`
	}
	return orm.Table(workloadTable).Migrator().CreateTable(&workload{})
}
