package migrations

import "gorm.io/gorm"

// allowAnnex changes no table. From this version on, the latest accounts of a SQLite catalog may be in a file beside
// it. An older program would not look there, and would let in those who have been shut out.
func allowAnnex(*gorm.DB) error { return nil }
