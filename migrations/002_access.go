package migrations

import (
	"time"

	"gorm.io/gorm"
)

// createAccess has its own copy of the models, since those will change.
func createAccess(orm *gorm.DB) error {
	type user struct {
		Name         string    `gorm:"primaryKey;size:63"`
		PasswordHash string    `gorm:"not null;size:255"`
		SessionKey   string    `gorm:"not null;size:64"`
		Admin        bool      `gorm:"not null"`
		CreatedAt    time.Time `gorm:"not null"`
	}
	type grant struct {
		UserName  string `gorm:"primaryKey;size:63"`
		StoreName string `gorm:"primaryKey;size:63"`
		Role      string `gorm:"not null;size:15"`
		Graphs    string `gorm:"not null"`
	}
	type token struct {
		ID         string    `gorm:"primaryKey;size:32"`
		SecretHash string    `gorm:"not null;size:64"`
		UserName   string    `gorm:"not null;size:63"`
		Label      string    `gorm:"not null"`
		CreatedAt  time.Time `gorm:"not null"`
		ExpiresAt  *time.Time
	}
	type publicStore struct {
		StoreName string `gorm:"primaryKey;size:63"`
	}
	type revision struct {
		Name     string `gorm:"primaryKey;size:63"`
		Revision int64  `gorm:"not null"`
	}
	return createTables(orm, []table{
		{userTable, &user{}}, {grantTable, &grant{}}, {tokenTable, &token{}},
		{publicStoreTable, &publicStore{}}, {revisionTable, &revision{}},
	})
}
