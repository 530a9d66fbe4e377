package access

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gorm.io/gorm"

	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/migrations"
)

// DefaultGraph stands for the default graph in Grant.Graphs.
const DefaultGraph = "default"

const (
	maxGraphs     = 1000
	maxGraphBytes = 2048
	// graphSeparator cannot be part of an IRI.
	graphSeparator = " "
)

// Grant is a user's role on a store.
type Grant struct {
	User  string `json:"user"`
	Store string `json:"store"`
	Role  Role   `json:"role"`
	// Graphs limits a Read grant to the graphs with these IRIs, or DefaultGraph.
	// It is nil for the whole store.
	Graphs []string `json:"graphs,omitempty"`
}

func (g Grant) clone() Grant {
	g.Graphs = slices.Clone(g.Graphs)
	return g
}

func (g Grant) check() error {
	switch {
	case g.Role < Read || g.Role > Admin:
		return errRole
	case g.Graphs == nil:
		return nil
	case g.Role != Read:
		return fault.Invalidf("only a read grant can be limited to graphs")
	case len(g.Graphs) == 0:
		return fault.Invalidf("the list of graphs is empty; leave it out to grant the whole store")
	case len(g.Graphs) > maxGraphs:
		return fault.Invalidf("a grant can name at most %d graphs", maxGraphs)
	}
	for _, graph := range g.Graphs {
		if len(graph) > maxGraphBytes {
			return fault.Invalidf("a graph's name in a grant has at most %d bytes", maxGraphBytes)
		}
		if err := iri.Check(graph); err != nil && graph != DefaultGraph {
			return fault.Invalidf("bad graph name: %w; the default graph is called %q", err, DefaultGraph)
		}
	}
	return nil
}

// Grant gives a user a role on a store, in place of any that the user has there.
// The graphs are kept sorted, each once.
func (a *Accounts) Grant(ctx context.Context, grant Grant) error {
	if err := grant.check(); err != nil {
		return err
	}
	graphs := slices.Compact(slices.Sorted(slices.Values(grant.Graphs)))
	return a.changeUser(ctx, grant.User, func(orm *gorm.DB, _ *migrations.User) error {
		if _, err := removeGrant(orm, grant.User, grant.Store); err != nil {
			return err
		}
		return orm.Create(&migrations.Grant{
			UserName: grant.User, StoreName: grant.Store, Role: grant.Role.String(),
			Graphs: strings.Join(graphs, graphSeparator),
		}).Error
	})
}

// Revoke removes a user's grant on a store, or returns ErrNotFound.
func (a *Accounts) Revoke(ctx context.Context, user, store string) error {
	return a.changeUser(ctx, user, func(orm *gorm.DB, _ *migrations.User) error {
		removed, err := removeGrant(orm, user, store)
		if err == nil && !removed {
			return fmt.Errorf("a grant to user %q on store %q %w", user, store, catalog.ErrNotFound)
		}
		return err
	})
}

// removeGrant fails unless the store exists.
func removeGrant(orm *gorm.DB, user, store string) (removed bool, err error) {
	if _, err := catalog.Named[migrations.Store](orm, "store", store); err != nil {
		return false, err
	}
	result := orm.Where("user_name = ? AND store_name = ?", user, store).Delete(&migrations.Grant{})
	return result.RowsAffected > 0, result.Error
}

// SetPublic says whether anyone may read a store.
func (a *Accounts) SetPublic(ctx context.Context, store string, public bool) error {
	return a.change(ctx, func(orm *gorm.DB) error {
		if _, err := catalog.Named[migrations.Store](orm, "store", store); err != nil {
			return err
		}
		mark := &migrations.PublicStore{StoreName: store}
		if err := orm.Delete(mark).Error; err != nil || !public {
			return err
		}
		return orm.Create(mark).Error
	})
}
