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
		on("GET", healthPath, anyone, gives(checkHealth),
			"checkHealth", "Say whether the server can reach its catalog"),
		on("GET", "/metrics", administrator, sends(mediaTypes{"text/plain"}, showMetrics),
			"getMetrics", "Give metrics for Prometheus"),
		on("GET", "/api/v1/openapi.json", signedIn, sends(mediaTypes{jsonType}, showOpenAPI),
			"getOpenAPI", "Give this document"),
	}
}

func checkHealth(c *call) (health, error) {
	ctx, cancel := context.WithTimeout(c.ctx, 5*time.Second)
	defer cancel()
	if _, err := c.server.accounts.State(ctx); err != nil {
		c.server.log.Error("health check", "error", redact.Passwords(err.Error()))
		return health{}, problemf(http.StatusServiceUnavailable, "the catalog's database does not answer")
	}
	return health{"ok"}, nil
}

func showMetrics(c *call) error {
	c.server.metrics.handler.ServeHTTP(c.w, c.r)
	return nil
}

func showOpenAPI(c *call) error {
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
		on("GET", "/{$}", anyone, sends(page, enterConsole).orStatus(http.StatusSeeOther),
			"getConsole", "Show the console to those who have signed in, and send a browser to sign in"),
		on("GET", "/signin", anyone, sends(page, showConsole), "getSignIn", "Show the sign-in page"),
		on("GET", "/setup", anyone, sends(page, showConsole),
			"getSetup", "Show the page that creates the first administrator"),
		on("GET", "/assets/{file}", anyone, sends(mediaTypes{"*/*"}, showConsole),
			"getAsset", "Give a script, style or picture of those pages"),
	}
}

func enterConsole(c *call) error {
	err := c.admit(signedIn)
	if errors.Is(err, errNoCredentials) && strings.Contains(c.r.Header.Get("Accept"), "text/html") {
		// A relative location also works behind a proxy.
		c.w.Header().Set("Location", "signin")
		c.w.WriteHeader(http.StatusSeeOther)
		return nil
	} else if err != nil {
		return err
	}
	return showConsole(c)
}

func showConsole(c *call) error {
	c.server.config.Console.ServeHTTP(c.w, c.r)
	return nil
}
