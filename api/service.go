package api

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/relrdf/relrdf/internal/redact"
)

const healthPath = "/healthz"

type health struct {
	Status string `json:"status"`
}

func serviceRoutes() []route {
	return []route{
		{method: "GET", path: healthPath, need: anyone, handle: (*call).checkHealth,
			id: "checkHealth", summary: "Say whether the server can reach its catalog", gives: health{}},
		{method: "GET", path: "/metrics", need: administrator, handle: (*call).showMetrics,
			id: "getMetrics", summary: "Give metrics for Prometheus", gives: mediaTypes{"text/plain"}},
		{method: "GET", path: "/api/v1/openapi.json", need: signedIn, handle: (*call).showOpenAPI,
			id: "getOpenAPI", summary: "Give this document", gives: mediaTypes{jsonType}},
	}
}

func (c *call) checkHealth() error {
	ctx, cancel := context.WithTimeout(c.ctx, 5*time.Second)
	defer cancel()
	if _, err := c.server.accounts.State(ctx); err != nil {
		c.server.log.Error("health check", "error", redact.Passwords(err.Error()))
		return problemf(http.StatusServiceUnavailable, "the catalog's database does not answer")
	}
	return c.reply(health{"ok"}, nil)
}

func (c *call) showMetrics() error {
	c.server.metrics.handler.ServeHTTP(c.w, c.r)
	return nil
}

func (c *call) showOpenAPI() error {
	document, err := c.server.openAPI()
	if err != nil {
		return err
	}
	return c.send(http.StatusOK, jsonType, document)
}

func (s *Server) consoleRoutes() []route {
	if s.config.Console == nil {
		return nil
	}
	page := mediaTypes{"text/html"}
	return []route{
		{method: "GET", path: "/{$}", need: anyone, handle: (*call).enterConsole,
			id: "getConsole", summary: "Show the console to those who have signed in, and send a browser to sign in", gives: page, orEmpty: http.StatusSeeOther},
		{method: "GET", path: "/signin", need: anyone, handle: (*call).showConsole, id: "getSignIn", summary: "Show the sign-in page", gives: page},
		{method: "GET", path: "/setup", need: anyone, handle: (*call).showConsole,
			id: "getSetup", summary: "Show the page that creates the first administrator", gives: page},
		{method: "GET", path: "/assets/{file}", need: anyone, handle: (*call).showConsole,
			id: "getAsset", summary: "Give a script, style or picture of those pages", gives: mediaTypes{"*/*"}},
	}
}

func (c *call) enterConsole() error {
	err := c.admit(signedIn)
	if errors.Is(err, errNoCredentials) && strings.Contains(c.r.Header.Get("Accept"), "text/html") {
		// A relative place also holds behind a proxy.
		c.w.Header().Set("Location", "signin")
		c.w.WriteHeader(http.StatusSeeOther)
		return nil
	} else if err != nil {
		return err
	}
	return c.showConsole()
}

func (c *call) showConsole() error {
	c.server.config.Console.ServeHTTP(c.w, c.r)
	return nil
}
