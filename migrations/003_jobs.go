package migrations

import "gorm.io/gorm"

const jobTable = "relrdf_catalog_jobs"

// Job is a load that a server has accepted.
type Job struct {
	Store string `gorm:"primaryKey"`
	ID    string `gorm:"primaryKey"`
	// Owner names the run of a server that does the job.
	Owner string
	// Created and Heartbeat are in microseconds since 1970.
	Created, Heartbeat int64
	Finished           bool
	// Unsettled is set if the owner died, or could not learn how the load ended. The store's history then decides.
	Unsettled       bool
	CancelRequested bool
	// Detail is the job as JSON.
	Detail string
}

// TableName tells GORM the model's table.
func (Job) TableName() string { return jobTable }

func createJobs(orm *gorm.DB) error {
	type job struct {
		Store           string `gorm:"primaryKey;size:63"`
		ID              string `gorm:"primaryKey;size:32"`
		Owner           string `gorm:"not null;size:32"`
		Created         int64  `gorm:"not null"`
		Heartbeat       int64  `gorm:"not null"`
		Finished        bool   `gorm:"not null"`
		Unsettled       bool   `gorm:"not null"`
		CancelRequested bool   `gorm:"not null"`
		Detail          string `gorm:"not null"`
	}
	return orm.Table(jobTable).Migrator().CreateTable(&job{})
}
