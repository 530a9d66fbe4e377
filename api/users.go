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

type newUser struct {
	Name     string `json:"name"`
	Password string `json:"password,omitempty" jsonschema:"Without one, the user can only use tokens"`
	Admin    bool   `json:"admin,omitempty"`
}

type userChange struct {
	Password        *string `json:"password,omitempty"`
	CurrentPassword string  `json:"currentPassword,omitempty"`
	Admin           *bool   `json:"admin,omitempty" jsonschema:"For administrators only"`
}

type newGrant struct {
	Role   access.Role `json:"role"`
	Graphs []string    `json:"graphs,omitempty" jsonschema:"Limits the role read to these graphs: IRIs, or default"`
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
	const users, oneUser, tokens = "/api/v1/users", "/api/v1/users/{name}", "/api/v1/tokens"
	const oneGrant = storePath + "/grants/{user}"
	user, grant := editable{readUser, access.User{}}, editable{readGrant, access.Grant{}}
	return []route{
		on("GET", users, administrator, editable{readUsers, []access.User{}}.show(), "listUsers", "List the users"),
		on("POST", users, administrator, exchanges(smallBody, createUser).withStatus(http.StatusCreated),
			"createUser", "Create a user"),
		on("GET", oneUser, signedIn, user.show(), "getUser", "Describe the caller, or for an administrator any user"),
		on("PATCH", oneUser, signedIn, user.change(does(changeUser).taking(userChange{})),
			"changeUser", "Change the caller, or for an administrator any user, all or nothing"),
		on("DELETE", oneUser, administrator, user.guard(does(dropUser)),
			"dropUser", "Delete a user, with grants and tokens"),
		on("GET", storePath+"/grants", storeAdmin, editable{readGrants, []access.Grant{}}.show(),
			"listGrants", "List the roles on a store"),
		on("GET", oneGrant, storeAdmin, grant.show(), "getGrant", "Give a user's role on a store"),
		on("PUT", oneGrant, storeAdmin, grant.change(takes(smallBody, putGrant)),
			"grant", "Set a user's role on a store"),
		on("DELETE", oneGrant, storeAdmin, grant.guard(does(revoke)), "revoke", "Take that role away"),
		on("GET", tokens, signedIn, gives(listTokens),
			"listTokens", "List the caller's tokens, or for an administrator all"),
		on("POST", tokens, signedIn, exchanges(smallBody, createToken).withStatus(http.StatusCreated),
			"createToken", "Create a bearer token"),
		on("DELETE", tokens+"/{id}", signedIn, does(dropToken), "dropToken", "Revoke one of those tokens"),
	}
}

func readUsers(c *call) (resource, error) {
	users := list(c.state.Users())
	stamps := make([]string, len(users))
	for i, user := range users {
		stamps[i] = c.state.PasswordStamp(user.Name)
	}
	return resourceOf(users, stamps), nil
}

func createUser(c *call, request newUser) (access.User, error) {
	err := c.refresh(c.server.accounts.CreateUser(c.ctx, request.Name, request.Password, request.Admin))
	if err != nil {
		return access.User{}, err
	}
	user, _ := c.state.User(request.Name)
	c.setETag(userResource(c, user).version)
	c.setLocation("/api/v1/users/" + request.Name)
	return user, nil
}

// actFor lets the caller act for itself, and an administrator for anyone.
func actFor(c *call, user string) error {
	if user == c.who.Name {
		return nil
	}
	return c.require(administrator)
}

func readUser(c *call) (resource, error) {
	if err := actFor(c, c.name()); err != nil {
		return resource{}, err
	}
	users, _ := readUsers(c)
	user, exists := c.state.User(c.name())
	if !exists {
		return resource{}, fmt.Errorf("user %.63q %w", c.name(), relrdf.ErrNotFound)
	}
	return userResource(c, user).in(users), nil
}

func userResource(c *call, user access.User) resource {
	return resourceOf(user, c.state.PasswordStamp(user.Name))
}

func changeUser(c *call) error {
	name := c.name()
	var change userChange
	err := actFor(c, name)
	if err == nil {
		err = c.decode(smallBody, &change)
	}
	if err == nil && change.Admin != nil {
		err = c.require(administrator)
	}
	ownPassword := change.Password != nil && name == c.who.Name
	// A stolen token must not be turned into a password.
	if err == nil && ownPassword && (!c.who.Admin || change.CurrentPassword != "") {
		if err = usePassword(c, name, change.CurrentPassword); errors.Is(err, errWrongCredentials) {
			err = problemf(http.StatusForbidden, "the current password is wrong")
		}
	}
	if err == nil {
		err = c.refresh(c.server.accounts.ChangeUser(c.ctx, name, change.Password, change.Admin))
	}
	if err == nil && ownPassword && c.r.Header.Get("Authorization") == "" {
		err = renewSession(c) // the change has ended this one too
	}
	return err
}

func dropUser(c *call) error { return c.server.accounts.DropUser(c.ctx, c.name()) }

func readGrants(c *call) (resource, error) { return resourceOf(c.state.Grants(c.store.Name())), nil }

func readGrant(c *call) (resource, error) {
	grants, user := c.state.Grants(c.store.Name()), c.r.PathValue("user")
	missing := fmt.Errorf("a grant to user %.63q on store %q %w", user, c.store.Name(), relrdf.ErrNotFound)
	grant, err := first(grants, func(g access.Grant) bool { return g.User == user }, missing)
	return resourceOf(grant).in(resourceOf(grants)), err
}

func putGrant(c *call, to newGrant) error {
	grant := access.Grant{User: c.r.PathValue("user"), Store: c.store.Name(), Role: to.Role, Graphs: to.Graphs}
	return c.server.accounts.Grant(c.ctx, grant)
}

func revoke(c *call) error {
	return c.server.accounts.Revoke(c.ctx, c.r.PathValue("user"), c.store.Name())
}

func listTokens(c *call) ([]access.Token, error) {
	return slices.DeleteFunc(c.state.Tokens(), func(t access.Token) bool { return actFor(c, t.User) != nil }), nil
}

func createToken(c *call, request newToken) (issued issuedToken, err error) {
	if request.User == "" && c.who.builtIn {
		return issued, badRequestf("name the user whose token it is")
	}
	user := cmp.Or(request.User, c.who.Name)
	if err := actFor(c, user); err != nil {
		return issued, err
	}
	var lifetime time.Duration
	if request.ExpiresIn != "" {
		if lifetime, err = time.ParseDuration(request.ExpiresIn); err != nil || lifetime <= 0 {
			return issued, badRequestf("expiresIn must be a duration above 0, such as 720h")
		}
	}
	if end := c.credentialsEnd; !end.IsZero() && (lifetime == 0 || lifetime > time.Until(end)) {
		return issued, problemf(http.StatusForbidden,
			"a token cannot create one that outlasts it; this one expires at %s", end.UTC().Format(time.RFC3339))
	}
	issued.Token, issued.Secret, err = c.server.accounts.CreateToken(c.ctx, user, request.Label, lifetime)
	if err != nil {
		return issued, missingInBody(err)
	}
	c.setLocation("/api/v1/tokens/" + issued.ID)
	return issued, nil
}

func dropToken(c *call) error {
	id := c.r.PathValue("id")
	visible, _ := listTokens(c)
	if !slices.ContainsFunc(visible, func(t access.Token) bool { return t.ID == id }) {
		return problemf(http.StatusNotFound, "there is no token with that id")
	}
	return c.server.accounts.DropToken(c.ctx, id)
}
