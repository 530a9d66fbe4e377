package migrations

import "time"

// User is an account of the HTTP service.
type User struct {
	Name string `gorm:"primaryKey"`
	// PasswordHash is empty for a user who has only tokens.
	PasswordHash string
	// SessionKey signs the user's session cookies.
	SessionKey string
	Admin      bool
	CreatedAt  time.Time
}

// Grant is a user's role on a store.
type Grant struct {
	UserName  string `gorm:"primaryKey"`
	StoreName string `gorm:"primaryKey"`
	Role      string
	// Graphs holds names separated by spaces, and is empty for the whole store.
	Graphs string
}

// Token is a bearer token, without its secret.
type Token struct {
	ID         string `gorm:"primaryKey"`
	SecretHash string
	UserName   string
	Label      string
	CreatedAt  time.Time
	ExpiresAt  *time.Time
}

// PublicStore marks a store that anyone may read.
type PublicStore struct {
	StoreName string `gorm:"primaryKey"`
}

// Revision counts the changes to one part of the catalog. The first change adds the row.
type Revision struct {
	Name     string `gorm:"primaryKey"`
	Revision int64
}

const (
	userTable        = "relrdf_catalog_users"
	grantTable       = "relrdf_catalog_grants"
	tokenTable       = "relrdf_catalog_tokens"
	publicStoreTable = "relrdf_catalog_public_stores"
	revisionTable    = "relrdf_catalog_revisions"
)

// TableName tells GORM the model's table.
func (User) TableName() string { return userTable }

// TableName tells GORM the model's table.
func (Grant) TableName() string { return grantTable }

// TableName tells GORM the model's table.
func (Token) TableName() string { return tokenTable }

// TableName tells GORM the model's table.
func (PublicStore) TableName() string { return publicStoreTable }

// TableName tells GORM the model's table.
func (Revision) TableName() string { return revisionTable }
