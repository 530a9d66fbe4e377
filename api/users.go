package api

import (
	"cmp"
	"errors"
	"net/http"
	"slices"
	"time"

	"github.com/relrdf/relrdf/internal/access"
)

const userPath = "/api/v1/users/{name}"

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
	return []route{
		{method: "GET", path: "/api/v1/users", need: administrator, handle: (*call).listUsers, id: "listUsers", summary: "List the users", gives: []access.User{}},
		{method: "POST", path: "/api/v1/users", need: administrator, handle: (*call).createUser,
			id: "createUser", summary: "Create a user", takes: newUser{}, gives: access.User{}, status: http.StatusCreated},
		{method: "GET", path: userPath, need: signedIn, handle: (*call).showUser,
			id: "getUser", summary: "Describe the caller, or for an administrator any user", gives: access.User{}},
		{method: "PATCH", path: userPath, need: signedIn, handle: (*call).changeUser,
			id: "changeUser", summary: "Change the caller, or for an administrator any user", takes: userChange{}, gives: access.User{}},
		{method: "DELETE", path: userPath, need: administrator, handle: (*call).dropUser, id: "dropUser", summary: "Delete a user, with grants and tokens"},
		{method: "GET", path: storePath + "/grants", need: storeAdmin, handle: (*call).listGrants,
			id: "listGrants", summary: "List the roles on a store", gives: []access.Grant{}},
		{method: "PUT", path: storePath + "/grants/{user}", need: storeAdmin, handle: (*call).grant,
			id: "grant", summary: "Set a user's role on a store", takes: newGrant{}, gives: access.Grant{}},
		{method: "DELETE", path: storePath + "/grants/{user}", need: storeAdmin, handle: (*call).revoke, id: "revoke", summary: "Take that role away"},
		{method: "GET", path: "/api/v1/tokens", need: signedIn, handle: (*call).listTokens,
			id: "listTokens", summary: "List the caller's tokens, or for an administrator all", gives: []access.Token{}},
		{method: "POST", path: "/api/v1/tokens", need: signedIn, handle: (*call).createToken,
			id: "createToken", summary: "Create a bearer token", takes: newToken{}, gives: issuedToken{}, status: http.StatusCreated},
		{method: "DELETE", path: "/api/v1/tokens/{id}", need: signedIn, handle: (*call).dropToken, id: "dropToken", summary: "Revoke one of those tokens"},
	}
}

func (c *call) listUsers() error { return c.reply(list(c.state.Users()), nil) }

func (c *call) createUser() error {
	var request newUser
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	if err := c.refresh(c.server.accounts.CreateUser(c.ctx, request.Name, request.Password, request.Admin)); err != nil {
		return err
	}
	user, _ := c.state.User(request.Name)
	return c.created("/api/v1/users/"+request.Name, user)
}

// actFor lets the caller act for itself, and an administrator for anyone.
func (c *call) actFor(user string) error {
	if user == c.who.Name {
		return nil
	}
	return c.require(administrator)
}

func (c *call) showUser() error {
	name := c.r.PathValue("name")
	if err := c.actFor(name); err != nil {
		return err
	}
	user, exists := c.state.User(name)
	if !exists {
		return problemf(http.StatusNotFound, "user %.63q does not exist", name)
	}
	return c.reply(user, nil)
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
	if err == nil && change.Password != nil {
		err = c.changePassword(name, *change.Password, change.CurrentPassword)
	}
	if err == nil && change.Admin != nil {
		err = c.refresh(c.server.accounts.SetAdmin(c.ctx, name, *change.Admin))
	}
	if err != nil {
		return err
	}
	return c.showUser()
}

func (c *call) changePassword(name, password, current string) error {
	own := name == c.who.Name
	// A stolen token must not be turned into a password.
	if own && (!c.who.Admin || current != "") {
		if err := c.usePassword(name, current); errors.Is(err, errWrongCredentials) {
			return problemf(http.StatusForbidden, "the current password is wrong")
		} else if err != nil {
			return err
		}
	}
	if err := c.refresh(c.server.accounts.SetPassword(c.ctx, name, password)); err != nil {
		return err
	}
	if own && c.r.Header.Get("Authorization") == "" {
		return c.renewSession() // the change has ended this one too
	}
	return nil
}

func (c *call) dropUser() error {
	return c.done(c.server.accounts.DropUser(c.ctx, c.r.PathValue("name")))
}

func (c *call) listGrants() error { return c.reply(list(c.state.Grants(c.store.Name())), nil) }

func (c *call) grant() error {
	var request newGrant
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	grant := access.Grant{User: c.r.PathValue("user"), Store: c.store.Name(), Role: request.Role, Graphs: request.Graphs}
	return c.reply(grant, c.server.accounts.Grant(c.ctx, grant))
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
