package migrations

import "gorm.io/gorm"

const workloadTable = "relrdf_catalog_workloads"

// Workload holds the queries that a store has been asked.
type Workload struct {
	Store string `gorm:"primaryKey"`
	// StoreCreated, in microseconds since 1970, keeps a row that slipped past the
	// removal of its store from passing to the next of that name.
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
