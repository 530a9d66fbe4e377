package api

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
)

const (
	userPath  = "/api/v1/users/{name}"
	grantPath = storePath + "/grants/{user}"
)

type newUser struct {
	Name     string `json:"name"`
	Password string `json:"password,omitempty" jsonschema:"Without one, the user can only use tokens"`
	Admin    bool   `json:"admin,omitempty"`
}

type userChange struct {
	Password        *string `json:"password,omitempty"`
	CurrentPassword string  `json:"currentPassword,omitempty" jsonschema:"Needed to change one's own password, unless one is an administrator"`
	Admin           *bool   `json:"admin,omitempty" jsonschema:"For administrators only"`
}

type newGrant struct {
	Role   access.Role `json:"role"`
	Graphs []string    `json:"graphs,omitempty" jsonschema:"Limits the role read to these graphs: their IRIs, or default"`
}

type newToken struct {
	User      string `json:"user,omitempty" jsonschema:"By default the caller; another only for an administrator"`
	Label     string `json:"label,omitempty"`
	ExpiresIn string `json:"expiresIn,omitempty" jsonschema:"A duration such as 720h; by default it never expires"`
}

type issuedToken struct {
	access.Token
	Secret string `json:"secret" jsonschema:"The bearer token. It is never shown again"`
}

func userRoutes() []route {
	user, grant := reader((*call).readUser), reader((*call).readGrant)
	return []route{
		{method: "GET", path: "/api/v1/users", need: administrator, handle: reader((*call).readUsers).show,
			versioned: true, id: "listUsers", summary: "List the users", gives: []access.User{}},
		{method: "POST", path: "/api/v1/users", need: administrator, handle: (*call).createUser,
			id: "createUser", summary: "Create a user", takes: newUser{}, gives: access.User{}, status: http.StatusCreated},
		{method: "GET", path: userPath, need: signedIn, handle: user.show, versioned: true,
			id: "getUser", summary: "Describe the caller, or for an administrator any user", gives: access.User{}},
		{method: "PATCH", path: userPath, need: signedIn, handle: user.guard((*call).changeUser), versioned: true,
			id: "changeUser", summary: "Change the caller, or for an administrator any user, all or nothing",
			takes: userChange{}, gives: access.User{}},
		{method: "DELETE", path: userPath, need: administrator, handle: user.guard((*call).dropUser), versioned: true,
			id: "dropUser", summary: "Delete a user, with grants and tokens"},
		{method: "GET", path: storePath + "/grants", need: storeAdmin, handle: reader((*call).readGrants).show,
			versioned: true, id: "listGrants", summary: "List the roles on a store", gives: []access.Grant{}},
		{method: "GET", path: grantPath, need: storeAdmin, handle: grant.show, versioned: true,
			id: "getGrant", summary: "Give a user's role on a store", gives: access.Grant{}},
		{method: "PUT", path: grantPath, need: storeAdmin, handle: grant.guard((*call).grant), versioned: true,
			id: "grant", summary: "Set a user's role on a store", takes: newGrant{}, gives: access.Grant{}},
		{method: "DELETE", path: grantPath, need: storeAdmin, handle: grant.guard((*call).revoke), versioned: true,
			id: "revoke", summary: "Take that role away"},
		{method: "GET", path: "/api/v1/tokens", need: signedIn, handle: (*call).listTokens,
			id: "listTokens", summary: "List the caller's tokens, or for an administrator all", gives: []access.Token{}},
		{method: "POST", path: "/api/v1/tokens", need: signedIn, handle: (*call).createToken,
			id: "createToken", summary: "Create a bearer token", takes: newToken{}, gives: issuedToken{}, status: http.StatusCreated},
		{method: "DELETE", path: "/api/v1/tokens/{id}", need: signedIn, handle: (*call).dropToken, id: "dropToken", summary: "Revoke one of those tokens"},
	}
}

func (c *call) readUsers() (resource, error) {
	users := list(c.state.Users())
	stamps := make([]string, len(users))
	for i, user := range users {
		stamps[i] = c.state.PasswordStamp(user.Name)
	}
	return resourceOf(users, stamps), nil
}

func (c *call) createUser() error {
	var request newUser
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	if err := c.refresh(c.server.accounts.CreateUser(c.ctx, request.Name, request.Password, request.Admin)); err != nil {
		return err
	}
	user, _ := c.userNamed(request.Name)
	c.setETag(user.version)
	return c.created("/api/v1/users/"+request.Name, user.value)
}

// actFor lets the caller act for itself, and an administrator for anyone.
func (c *call) actFor(user string) error {
	if user == c.who.Name {
		return nil
	}
	return c.require(administrator)
}

func (c *call) readUser() (resource, error) {
	name := c.r.PathValue("name")
	if err := c.actFor(name); err != nil {
		return resource{}, err
	}
	users, _ := c.readUsers()
	user, err := c.userNamed(name)
	return user.in(users), err
}

func (c *call) userNamed(name string) (resource, error) {
	user, exists := c.state.User(name)
	if !exists {
		return resource{}, fmt.Errorf("user %.63q %w", name, relrdf.ErrNotFound)
	}
	return resourceOf(user, c.state.PasswordStamp(name)), nil
}

func (c *call) changeUser() error {
	name := c.r.PathValue("name")
	var change userChange
	err := c.actFor(name)
	if err == nil {
		err = c.decode(smallBody, &change)
	}
	if err == nil && change.Admin != nil {
		err = c.require(administrator)
	}
	ownPassword := change.Password != nil && name == c.who.Name
	// A stolen token must not be turned into a password.
	if err == nil && ownPassword && (!c.who.Admin || change.CurrentPassword != "") {
		if err = c.usePassword(name, change.CurrentPassword); errors.Is(err, errWrongCredentials) {
			err = problemf(http.StatusForbidden, "the current password is wrong")
		}
	}
	if err == nil {
		err = c.refresh(c.server.accounts.ChangeUser(c.ctx, name, change.Password, change.Admin))
	}
	if err == nil && ownPassword && c.r.Header.Get("Authorization") == "" {
		err = c.renewSession() // the change has ended this one too
	}
	return reader((*call).readUser).answer(c, err)
}

func (c *call) dropUser() error {
	return c.done(c.server.accounts.DropUser(c.ctx, c.r.PathValue("name")))
}

func (c *call) readGrants() (resource, error) { return resourceOf(c.state.Grants(c.store.Name())), nil }

func (c *call) readGrant() (resource, error) {
	grants, user := c.state.Grants(c.store.Name()), c.r.PathValue("user")
	missing := fmt.Errorf("a grant to user %.63q on store %q %w", user, c.store.Name(), relrdf.ErrNotFound)
	grant, err := first(grants, func(g access.Grant) bool { return g.User == user }, missing)
	return resourceOf(grant).in(resourceOf(grants)), err
}

func (c *call) grant() error {
	var request newGrant
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	grant := access.Grant{User: c.r.PathValue("user"), Store: c.store.Name(), Role: request.Role, Graphs: request.Graphs}
	return reader((*call).readGrant).answer(c, c.server.accounts.Grant(c.ctx, grant))
}

func (c *call) revoke() error {
	return c.done(c.server.accounts.Revoke(c.ctx, c.r.PathValue("user"), c.store.Name()))
}

func (c *call) visibleTokens() []access.Token {
	return slices.DeleteFunc(slices.Clone(c.state.Tokens()), func(t access.Token) bool { return c.actFor(t.User) != nil })
}

func (c *call) listTokens() error { return c.reply(list(c.visibleTokens()), nil) }

func (c *call) createToken() (err error) {
	var request newToken
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	if request.User == "" && c.who.builtIn {
		return badRequestf("name the user whose token it is")
	}
	user := cmp.Or(request.User, c.who.Name)
	if err := c.actFor(user); err != nil {
		return err
	}
	var lifetime time.Duration
	if request.ExpiresIn != "" {
		if lifetime, err = time.ParseDuration(request.ExpiresIn); err != nil || lifetime <= 0 {
			return badRequestf("expiresIn must be a duration above 0, such as 720h")
		}
	}
	if end := c.credentialsEnd; !end.IsZero() && (lifetime == 0 || lifetime > time.Until(end)) {
		return problemf(http.StatusForbidden, "a token cannot create one that outlasts it; this one expires at %s", end.UTC().Format(time.RFC3339))
	}
	token, secret, err := c.server.accounts.CreateToken(c.ctx, user, request.Label, lifetime)
	if err != nil {
		return missingInBody(err)
	}
	return c.created("/api/v1/tokens/"+token.ID, issuedToken{token, secret})
}

func (c *call) dropToken() error {
	id := c.r.PathValue("id")
	if !slices.ContainsFunc(c.visibleTokens(), func(t access.Token) bool { return t.ID == id }) {
		return problemf(http.StatusNotFound, "there is no token with that id")
	}
	return c.done(c.server.accounts.DropToken(c.ctx, id))
}
