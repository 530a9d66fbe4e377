package api

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/version"
)

const (
	sessionCookie   = "relrdf_session"
	sessionLifetime = 12 * time.Hour
)

type credentials struct {
	Name     string `json:"name"`
	Password string `json:"password"`
}

type setupRequest struct {
	Token string `json:"token" jsonschema:"The secret of the link that the server printed"`
	credentials
}

type session struct {
	SignedIn bool   `json:"signedIn"`
	User     string `json:"user"`
	Admin    bool   `json:"admin"`
	Setup    bool   `json:"setup" jsonschema:"Whether the first administrator has yet to be created"`
	NoAuth   bool   `json:"noAuth" jsonschema:"Whether the server runs without authentication"`
	Version  string `json:"version,omitempty"`
}

func sessionRoutes() []route {
	const path = "/api/v1/session"
	return []route{
		on("POST", "/api/v1/setup", anyone, exchanges(smallBody, setUp),
			"setUp", "Create the first administrator, and sign in"),
		on("POST", path, anyone, exchanges(smallBody, signIn), "signIn", "Sign in, and get a session cookie"),
		on("GET", path, anyone, gives(getSession), "getSession", "Say who the caller is"),
		on("DELETE", path, signedIn, does(signOut), "signOut", "End all of the user's sessions"),
	}
}

func getSession(c *call) (session, error) {
	if err := c.identify(); err != nil {
		return session{}, err
	}
	return sessionOf(c), nil
}

func sessionOf(c *call) session {
	s := session{
		SignedIn: c.who.signedIn(), User: c.who.Name, Admin: c.who.Admin,
		Setup: !c.server.config.NoAuth && !c.state.HasAdmin(), NoAuth: c.server.config.NoAuth,
	}
	if s.SignedIn {
		s.Version = version.String()
	}
	return s
}

var errSetupOver = problemf(http.StatusForbidden, "the set-up link is wrong, or has been used; "+
	"while there is no administrator, each start of the server prints a new one")

func setUp(c *call, request setupRequest) (session, error) {
	if !sameSecret(request.Token, c.server.SetupToken()) {
		return session{}, errSetupOver
	}
	failure := c.server.accounts.CreateFirstAdmin(c.ctx, request.Name, request.Password)
	if err := c.refresh(nil); err != nil {
		return session{}, err
	}
	if c.state.HasAdmin() {
		c.server.setupToken.Store(nil)
		if errors.Is(failure, relrdf.ErrExists) {
			return session{}, errSetupOver
		}
	}
	if failure != nil {
		return session{}, failure
	}
	return signIn(c, request.credentials)
}

func signIn(c *call, given credentials) (session, error) {
	if c.crossSite {
		return session{}, errOtherOrigin
	}
	if err := c.refresh(nil); err != nil {
		return session{}, err
	}
	if err := usePassword(c, given.Name, given.Password); err != nil {
		return session{}, err
	}
	return sessionOf(c), renewSession(c)
}

func renewSession(c *call) error {
	cookie, err := c.state.NewSession(c.who.Name, sessionLifetime)
	if err == nil {
		setCookie(c, cookie, int(sessionLifetime.Seconds()))
	}
	return err
}

func setCookie(c *call, value string, seconds int) {
	http.SetCookie(c.w, &http.Cookie{
		Name: sessionCookie, Value: value, Path: "/", MaxAge: seconds,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(c.baseURL(), "https:"),
	})
}

func signOut(c *call) error {
	setCookie(c, "", -1)
	if c.who.builtIn {
		return nil
	}
	// The page may be closed as soon as it has asked.
	return c.server.accounts.EndSessions(context.WithoutCancel(c.ctx), c.who.Name)
}
