package catalog

import (
	"cmp"
	"context"
	"strings"
	"unicode"
	"unicode/utf8"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/size"
	"github.com/relrdf/relrdf/migrations"
)

const (
	longestQueryName = 100
	largestQuery     = 64 << 10
	// mostSavedQueries is for one owner in one store.
	mostSavedQueries = 100
)

// SavedQueries lists a store's queries that have one of the owners, by owner and name.
func (c *Catalog) SavedQueries(ctx context.Context, store string, owners ...string) ([]migrations.SavedQuery, error) {
	return listAccounts[migrations.SavedQuery](ctx, c, func(orm *gorm.DB) *gorm.DB {
		return orm.Where("store = ? AND owner IN ?", store, owners).Order("owner, name")
	})
}

// SaveQuery adds a query to a store, or replaces the owner's query of that name.
func (e *Editor) SaveQuery(query migrations.SavedQuery) error {
	if err := checkQueryName(query.Name); err != nil {
		return err
	}
	if len(query.Text) > largestQuery {
		return fault.Invalidf("a saved query has at most %s of text", size.Format(largestQuery))
	}
	if strings.TrimSpace(query.Text) == "" || strings.ContainsRune(query.Text, 0) || !utf8.ValidString(query.Text) {
		return fault.Invalidf("a saved query needs a text, in UTF-8 and without the character U+0000")
	}
	// As with a grant, this keeps the query from slipping past the removal of its store.
	return e.ChangeAccess(func(orm *gorm.DB) error {
		if err := e.checkStore(query.Store); err != nil {
			return err
		}
		// If there is no room, the rollback brings the replaced query back.
		replaced := e.queriesOf(query.Store, query.Owner).Where("name = ?", query.Name).Delete(&migrations.SavedQuery{})
		var others int64
		if err := cmp.Or(replaced.Error, e.queriesOf(query.Store, query.Owner).Count(&others).Error); err != nil {
			return err
		} else if others >= mostSavedQueries {
			return fault.Invalidf("a store keeps at most %d saved queries of each user, and as many shared ones; "+
				"delete one first", mostSavedQueries)
		}
		return orm.Create(&query).Error
	})
}

// RemoveQuery removes a saved query, or returns ErrNotFound.
func (e *Editor) RemoveQuery(store, owner, name string) error {
	if err := checkQueryName(name); err != nil {
		return err
	}
	result := e.queriesOf(store, owner).Where("name = ?", name).Delete(&migrations.SavedQuery{})
	if result.Error == nil && result.RowsAffected == 0 {
		return NotFound("saved query", name)
	}
	return result.Error
}

func (e *Editor) queriesOf(store, owner string) *gorm.DB {
	return e.orm.Model(&migrations.SavedQuery{}).Where("store = ? AND owner = ?", store, owner)
}

func checkQueryName(name string) error {
	if name == "" || utf8.RuneCountInString(name) > longestQueryName || name != strings.TrimSpace(name) ||
		!utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		const rule = "a saved query's name is one line of 1 to %d characters, with no space at either end"
		return fault.Invalidf(rule, longestQueryName)
	}
	return nil
}
