package catalog

import (
	"context"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/migrations"
)

const addressRevision = "addresses"

// AddressRevision counts the changes of the URLs of backends and views. It shows that a password has changed, and tells
// nothing of the password.
func (c *Catalog) AddressRevision(ctx context.Context) (int64, error) {
	if exists, err := c.exists(ctx); err != nil || !exists {
		return 0, err
	}
	return c.db.QueryInteger(ctx, numberQuery(addressRevision))
}

// SetBackendURL gives a backend another URL.
func (e *Editor) SetBackendURL(name, url string) error {
	return setURL[migrations.Backend](e, "backend", name, url)
}

// SetViewURL gives a view another URL for its database.
func (e *Editor) SetViewURL(name, url string) error {
	return setURL[migrations.View](e, "view", name, url)
}

// setURL raises the revision, so that every handle connects again.
func setURL[Row any](e *Editor, kind, name, url string) error {
	return e.ChangeAccess(func(orm *gorm.DB) error {
		// MySQL would not count a row that an update leaves as it is.
		if _, err := Named[Row](orm, kind, name); err != nil {
			return err
		}
		if err := e.raise(addressRevision); err != nil {
			return err
		}
		return orm.Model(new(Row)).Where("name = ?", name).Update("url", url).Error
	})
}
