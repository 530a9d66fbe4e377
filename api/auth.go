package api

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"errors"
	"net/http"
	"strings"

	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/precondition"
)

// requirement says who may call a route.
type requirement uint8

// The zero requirement is the strictest, so that a route cannot be open by mistake.
const (
	administrator requirement = iota
	storeAdmin
	storeWriter
	// wholeStoreReader leaves out those whose grant is limited to some graphs.
	wholeStoreReader
	// storeFollower leaves out anonymous readers of a public store, since its change log has what was deleted.
	storeFollower
	storeReader
	signedIn
	anyone
)

var requirements = [...]struct {
	role        access.Role
	description string
}{
	administrator:    {access.None, "an administrator's rights"},
	storeAdmin:       {access.Admin, "the role admin on the store"},
	storeWriter:      {access.Write, "the role write on the store"},
	wholeStoreReader: {access.Read, "the role read on the whole store"},
	storeFollower:    {access.Read, "an account with the role read on the store"},
	storeReader:      {access.Read, "the role read on the store"},
	signedIn:         {access.None, "credentials"},
	anyone:           {access.None, "no credentials"},
}

// principal is the caller. The zero value is an anonymous one.
type principal struct {
	access.User
	// builtIn is set for a caller who is no user of the catalog.
	builtIn bool
	// token is the bearer token that the user sent, if any.
	token string
}

// No user can have these names.
var (
	tokenAdmin = principal{User: access.User{Name: "(admin token)", Admin: true}, builtIn: true}
	localAdmin = principal{User: access.User{Name: "(local)", Admin: true}, builtIn: true}
)

func (p principal) signedIn() bool { return p.Name != "" }

var (
	errNoCredentials = problemf(http.StatusUnauthorized,
		"this needs credentials: a bearer token, or a user's name and password")
	errAnonymousFollower = problemf(http.StatusUnauthorized,
		"the change log shows deleted quads, so it needs an account even if the store is public; "+
			"send a bearer token, or a user's name and password")
	errWrongCredentials = problemf(http.StatusUnauthorized, "the credentials are wrong, or no longer valid")
)

// admit finds the caller, checks the route's requirement, and opens its store.
func (c *call) admit(need requirement) error {
	if need == anyone {
		return nil
	}
	if err := c.identify(); err != nil {
		return err
	}
	name, onStore := c.r.PathValue("name"), requirements[need].role != access.None
	var graphs []string
	if onStore {
		c.role, graphs = c.rightsOn(name)
		c.limited = graphs != nil
	}
	err := c.require(need)
	if err != nil || !onStore {
		return err
	}
	if !c.who.builtIn {
		c.ctx = precondition.WithPermit(c.ctx, c.permit(name, max(requirements[need].role, access.Write)))
	}
	if c.store, err = c.server.stores.get(c.ctx, c.server.db, c.state.Revision, name); err == nil && c.limited {
		c.store = c.store.Restricted(graphs)
	}
	return err
}

var errWithdrawn = problemf(http.StatusForbidden,
	"the rights for this write were withdrawn while it waited; nothing was changed")

// permit returns a check that the caller still holds a role. A write that has waited for its store runs it. Signing
// out does not fail the check, since a load goes on after its user has left.
func (c *call) permit(store string, role access.Role) precondition.Permit {
	accounts, before, who := c.server.accounts, c.state, c.who
	return func(ctx context.Context) error {
		now, err := precondition.Shared(ctx, accounts, accounts.State)
		if err != nil || now == before {
			return err
		}
		user, exists := now.User(who.Name)
		valid := now.PasswordStamp(who.Name) == before.PasswordStamp(who.Name)
		if who.token != "" {
			valid = now.HasToken(who.token)
		}
		held, _ := rightsOf(user, now, store)
		if !exists || !user.Created.Equal(who.Created) || !valid || held < role {
			return errWithdrawn
		}
		return nil
	}
}

// require refuses a caller who does not meet a requirement. Its answer does not reveal whether a store exists.
func (c *call) require(need requirement) error {
	role := requirements[need].role
	switch {
	case c.who.Admin, need == signedIn && c.who.signedIn():
		return nil
	case need == storeFollower && !c.who.signedIn():
		return errAnonymousFollower
	case role != access.None && c.role >= role && (need == storeReader || need == storeFollower || !c.limited):
		return nil
	case !c.who.signedIn():
		return errNoCredentials
	}
	return problemf(http.StatusForbidden, "this needs %s, which the user %q does not have",
		requirements[need].description, c.who.Name)
}

// requireWritable refuses a caller who may not write, and any write to a view. Call it before reading the body, so
// that no one uploads in vain.
func (c *call) requireWritable() error {
	if _, err := c.confirm(); err != nil {
		return err
	}
	if err := c.require(storeWriter); err != nil || !c.store.Info().View {
		return err
	}
	return problemf(http.StatusConflict, "the store %q is a view, which is read-only; change the data in its source",
		c.store.Name())
}

func (c *call) rightsOn(store string) (access.Role, []string) {
	return rightsOf(c.who.User, c.state, store)
}

// rightsOf returns a user's role on a store, and the graphs to which it is limited, or nil if it is not.
func rightsOf(user access.User, state *access.State, store string) (access.Role, []string) {
	if user.Admin {
		return access.Admin, nil
	}
	own, _ := first(user.Grants, func(g access.Grant) bool { return g.Store == store }, nil)
	if state.Public(store) {
		return max(own.Role, access.Read), nil
	}
	return own.Role, own.Graphs
}

// refresh reads the accounts as they are now. Given the error of a failed change, it only returns that.
func (c *call) refresh(err error) error {
	if err == nil {
		c.state, err = c.server.accounts.State(c.ctx)
	}
	return err
}

// identify reads the accounts as they are now, unless they are presumed, and the request's credentials.
func (c *call) identify() error {
	if c.presumed == nil {
		if err := c.refresh(nil); err != nil {
			return err
		}
	}
	if c.state.HasAdmin() && c.server.setupToken.Load() != nil {
		c.server.setupToken.Store(nil) // the command line may have created the administrator
	}
	if c.server.config.NoAuth {
		c.who = localAdmin
		return nil
	}
	scheme, secret, _ := strings.Cut(c.r.Header.Get("Authorization"), " ")
	switch strings.ToLower(scheme) {
	case "":
		// A session that has ended counts as none, so that public stores stay open.
		if cookie, err := c.r.Cookie(sessionCookie); err == nil && !c.crossSite {
			if user, err := c.state.BySession(cookie.Value); err == nil {
				c.who.User = user
			}
		}
		return nil
	case "bearer":
		return useToken(c, strings.TrimSpace(secret))
	case "basic":
		// A browser adds a remembered password to any site's requests.
		if c.crossSite && !c.server.origins.lists(c.r) {
			return problemf(http.StatusForbidden,
				"a page of an origin that is not listed by name must use a bearer token")
		}
		if name, password, ok := c.r.BasicAuth(); ok {
			return usePassword(c, name, password)
		}
	}
	return errWrongCredentials
}

func sameSecret(given, expected string) bool {
	a, b := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(expected))
	return subtle.ConstantTimeCompare(a[:], b[:]) == 1 && expected != ""
}

func useToken(c *call, secret string) error {
	if sameSecret(secret, c.server.config.AdminToken) {
		c.who = tokenAdmin
		return nil
	}
	c.credentialsEnd = c.state.Expiry(secret)
	err := c.become(c.state.ByToken(secret))
	c.who.token = secret
	return err
}

func usePassword(c *call, name, password string) error {
	return attempt(c, name, func() error { return c.become(c.state.ByPassword(c.ctx, name, password)) })
}

func (c *call) become(user access.User, err error) error {
	if errors.Is(err, access.ErrCredentials) {
		c.server.metrics.refusedCredentials.Inc()
		return errWrongCredentials
	} else if err == nil {
		c.who = principal{User: user}
	}
	return err
}
