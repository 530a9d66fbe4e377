package api

import (
	"errors"
	"net/http"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/redact"
)

type backendAddress struct {
	URL string `json:"url" jsonschema:"Its password may be ${NAME}, a variable of the server's environment"`
}

type newBackend struct {
	Name string `json:"name"`
	backendAddress
}

type connectionTest struct {
	OK    bool   `json:"ok"`
	Error string `json:"error,omitempty"`
}

func backendRoutes() []route {
	const all, one = "/api/v1/backends", "/api/v1/backends/{name}"
	backend := editable{readBackend, relrdf.BackendInfo{}}
	return []route{
		on("GET", all, administrator, editable{readBackends, []relrdf.BackendInfo{}}.show(),
			"listBackends", "List the backends, with their passwords masked"),
		on("POST", all, administrator, exchanges(smallBody, createBackend).withStatus(http.StatusCreated),
			"createBackend", "Connect to a database, and give it a name"),
		on("POST", all+"/test", administrator, exchanges(smallBody, testAddress),
			"testAddress", "Try to connect to a database"),
		on("GET", one, administrator, backend.show(), "getBackend", "Describe a backend"),
		on("PATCH", one, administrator, backend.change(takes(smallBody, changeBackend)),
			"changeBackend", "Change a backend's URL to one of a database that holds its stores"),
		on("DELETE", one, administrator, backend.guard(does(dropBackend)),
			"dropBackend", "Forget a backend that holds no store"),
		on("POST", one+"/test", administrator, gives(testBackend), "testBackend", "Try to connect to a backend"),
	}
}

func readBackends(c *call) (resource, error) {
	revision, err := c.server.catalog.AddressRevision(c.ctx)
	if err != nil {
		return resource{}, err
	}
	backends, err := c.server.db.Backends(c.ctx)
	return resourceOf(list(backends), revision), err
}

func createBackend(c *call, request newBackend) (relrdf.BackendInfo, error) {
	if err := c.server.db.CreateBackend(c.ctx, request.Name, request.URL); err != nil {
		return relrdf.BackendInfo{}, err
	}
	c.setLocation("/api/v1/backends/" + request.Name)
	return c.server.db.Backend(c.ctx, request.Name)
}

// readBackend gives a backend the version of the whole list, since a masked URL does not show a change of password.
func readBackend(c *call) (resource, error) {
	backends, err := readBackends(c)
	if err != nil {
		return resource{}, err
	}
	backend, err := c.server.db.Backend(c.ctx, c.name())
	return resource{value: backend, version: backends.version}, err
}

func changeBackend(c *call, to backendAddress) error {
	return c.server.db.SetBackendURL(c.ctx, c.name(), to.URL)
}

func dropBackend(c *call) error { return c.server.db.DropBackend(c.ctx, c.name()) }

func testAddress(c *call, address backendAddress) (connectionTest, error) {
	return connectionTestOf(relrdf.PingBackend(c.ctx, address.URL))
}

func testBackend(c *call) (connectionTest, error) {
	if _, err := c.server.db.Backend(c.ctx, c.name()); err != nil {
		return connectionTest{}, err
	}
	return connectionTestOf(c.server.db.PingBackend(c.ctx, c.name()))
}

func connectionTestOf(err error) (connectionTest, error) {
	if errors.Is(err, relrdf.ErrInvalid) || errors.Is(err, relrdf.ErrNotFound) {
		return connectionTest{Error: redact.Passwords(err.Error())}, nil
	}
	return connectionTest{OK: true}, err
}
