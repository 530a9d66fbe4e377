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
	return []route{
		{method: "POST", path: "/api/v1/setup", need: anyone, handle: (*call).setUp,
			id: "setUp", summary: "Create the first administrator, and sign in", takes: setupRequest{}, gives: session{}},
		{method: "POST", path: "/api/v1/session", need: anyone, handle: (*call).signIn,
			id: "signIn", summary: "Sign in, and get a session cookie", takes: credentials{}, gives: session{}},
		{method: "GET", path: "/api/v1/session", need: anyone, handle: (*call).showSession,
			id: "getSession", summary: "Say who the caller is", gives: session{}},
		{method: "DELETE", path: "/api/v1/session", need: signedIn, handle: (*call).signOut,
			id: "signOut", summary: "End all of the user's sessions"},
	}
}

func (c *call) showSession() error {
	if err := c.identify(); err != nil {
		return err
	}
	return c.reply(c.session(), nil)
}

func (c *call) session() session {
	s := session{
		SignedIn: c.who.signedIn(), User: c.who.Name, Admin: c.who.Admin,
		Setup: !c.server.config.NoAuth && !c.state.HasAdmin(), NoAuth: c.server.config.NoAuth,
	}
	if s.SignedIn {
		s.Version = version.String()
	}
	return s
}

var errSetupOver = problemf(http.StatusForbidden, "the set-up link is wrong, or has been used; while there is no administrator, each start of the server prints a new one")

func (c *call) setUp() error {
	var request setupRequest
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	if !sameSecret(request.Token, c.server.SetupToken()) {
		return errSetupOver
	}
	created := c.server.accounts.CreateFirstAdmin(c.ctx, request.Name, request.Password)
	state, err := c.server.accounts.State(c.ctx)
	if err != nil {
		return err
	}
	if state.HasAdmin() {
		c.server.setupToken.Store(nil)
		if errors.Is(created, relrdf.ErrExists) {
			return errSetupOver
		}
	}
	if created != nil {
		return created
	}
	return c.openSession(request.credentials)
}

func (c *call) signIn() error {
	var request credentials
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	return c.openSession(request)
}

func (c *call) openSession(given credentials) (err error) {
	if c.crossSite {
		return errOtherOrigin
	}
	if c.state, err = c.server.accounts.State(c.ctx); err != nil {
		return err
	}
	if err := c.usePassword(given.Name, given.Password); err != nil {
		return err
	}
	if err := c.renewSession(); err != nil {
		return err
	}
	return c.reply(c.session(), nil)
}

func (c *call) renewSession() error {
	cookie, err := c.state.NewSession(c.who.Name, sessionLifetime)
	if err == nil {
		c.setCookie(cookie, int(sessionLifetime.Seconds()))
	}
	return err
}

func (c *call) setCookie(value string, seconds int) {
	http.SetCookie(c.w, &http.Cookie{
		Name: sessionCookie, Value: value, Path: "/", MaxAge: seconds,
		HttpOnly: true, SameSite: http.SameSiteLaxMode, Secure: strings.HasPrefix(c.baseURL(), "https:"),
	})
}

func (c *call) signOut() error {
	c.setCookie("", -1)
	if c.who.builtIn {
		return c.done(nil)
	}
	// The page may be closed as soon as it has asked.
	return c.done(c.server.accounts.EndSessions(context.WithoutCancel(c.ctx), c.who.Name))
}
