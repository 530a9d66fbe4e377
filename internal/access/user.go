package access

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/migrations"
)

// User is an account, without its secrets.
type User struct {
	Name string `json:"name"`
	// Admin is set for an administrator of the whole server, who needs no grant.
	Admin bool `json:"admin"`
	// Grants is in order of store, and never nil.
	Grants  []Grant   `json:"grants"`
	Created time.Time `json:"created"`
}

func (u User) clone() User {
	grants := make([]Grant, len(u.Grants))
	for i, grant := range u.Grants {
		grants[i] = grant.clone()
	}
	u.Grants = grants
	return u
}

// CreateUser adds a user. One with an empty password can use only tokens.
func (a *Accounts) CreateUser(ctx context.Context, name, password string, admin bool) error {
	row, err := a.newUser(ctx, name, password, admin)
	if err != nil {
		return err
	}
	return a.change(ctx, func(orm *gorm.DB) error { return addUser(orm, row) })
}

// CreateFirstAdmin adds an administrator, or returns ErrExists if there is one.
func (a *Accounts) CreateFirstAdmin(ctx context.Context, name, password string) error {
	if err := checkPassword(password); err != nil {
		return err
	}
	row, err := a.newUser(ctx, name, password, true)
	if err != nil {
		return err
	}
	return a.change(ctx, func(orm *gorm.DB) error {
		if admins, err := countUsers(orm, "admin = ?", true); err != nil {
			return err
		} else if admins > 0 {
			return fmt.Errorf("an administrator %w", catalog.ErrExists)
		}
		return addUser(orm, row)
	})
}

func (a *Accounts) newUser(ctx context.Context, name, password string, admin bool) (migrations.User, error) {
	row := migrations.User{Name: name, Admin: admin, SessionKey: rand.Text(), CreatedAt: now()}
	err := catalog.CheckName("user", name)
	if err == nil && password != "" {
		row.PasswordHash, err = a.passwords.hash(ctx, password)
	}
	return row, err
}

// now returns the time with no more precision than every backend can keep.
func now() time.Time { return time.Now().UTC().Truncate(time.Microsecond) }

func addUser(orm *gorm.DB, row migrations.User) error {
	if _, err := catalog.Named[migrations.User](orm, "user", row.Name); err == nil {
		return catalog.Exists("user", row.Name)
	} else if !errors.Is(err, catalog.ErrNotFound) {
		return err
	}
	return orm.Create(&row).Error
}

func countUsers(orm *gorm.DB, condition string, args ...any) (count int64, err error) {
	err = orm.Model(&migrations.User{}).Where(condition, args...).Count(&count).Error
	return count, err
}

// changeUser runs edit on a user's row, or returns ErrNotFound.
func (a *Accounts) changeUser(ctx context.Context, name string, edit func(*gorm.DB, *migrations.User) error) error {
	return a.change(ctx, func(orm *gorm.DB) error {
		row, err := catalog.Named[migrations.User](orm, "user", name)
		if err != nil {
			return err
		}
		return edit(orm, &row)
	})
}

// ChangeUser sets a user's password and admin flag, where they are not nil, in one transaction. A new password ends the
// user's sessions, but does not revoke tokens.
func (a *Accounts) ChangeUser(ctx context.Context, name string, password *string, admin *bool) error {
	columns := map[string]any{}
	if password != nil {
		hash, err := a.passwords.hash(ctx, *password)
		if err != nil {
			return err
		}
		columns["password_hash"], columns["session_key"] = hash, rand.Text()
	}
	if admin != nil {
		columns["admin"] = *admin
	}
	return a.changeUser(ctx, name, func(orm *gorm.DB, row *migrations.User) error {
		if len(columns) == 0 {
			return nil
		} else if admin != nil && !*admin {
			if err := checkDispensable(orm, row); err != nil {
				return err
			}
		}
		return orm.Model(row).Updates(columns).Error
	})
}

// DropUser deletes a user with the user's grants, tokens and saved queries.
func (a *Accounts) DropUser(ctx context.Context, name string) error {
	return a.changeUser(ctx, name, func(orm *gorm.DB, row *migrations.User) error {
		if err := checkDispensable(orm, row); err != nil {
			return err
		}
		for _, model := range []any{&migrations.Grant{}, &migrations.Token{}} {
			if err := orm.Where("user_name = ?", name).Delete(model).Error; err != nil {
				return err
			}
		}
		if err := orm.Where("owner = ?", name).Delete(&migrations.SavedQuery{}).Error; err != nil {
			return err
		}
		return orm.Delete(row).Error
	})
}

// checkDispensable refuses to leave the other users without an administrator.
func checkDispensable(orm *gorm.DB, row *migrations.User) error {
	if !row.Admin {
		return nil
	}
	if admins, err := countUsers(orm, "name <> ? AND admin = ?", row.Name, true); err != nil || admins > 0 {
		return err
	}
	if others, err := countUsers(orm, "name <> ?", row.Name); err != nil || others == 0 {
		return err
	}
	return fault.Invalidf("user %q is the last administrator; first make another user one", row.Name)
}
