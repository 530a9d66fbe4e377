package api

import (
	"errors"
	"net/http"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/redact"
)

const backendPath = "/api/v1/backends/{name}"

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
	backend := reader((*call).readBackend)
	return append(viewSourceRoutes(), []route{
		{method: "GET", path: "/api/v1/backends", need: administrator, handle: reader((*call).readBackends).show,
			versioned: true, id: "listBackends", summary: "List the backends, with their passwords masked",
			gives: []relrdf.BackendInfo{}},
		{method: "POST", path: "/api/v1/backends", need: administrator, handle: (*call).createBackend,
			id: "createBackend", summary: "Connect to a database, and give it a name", takes: newBackend{}, gives: relrdf.BackendInfo{}, status: http.StatusCreated},
		{method: "POST", path: "/api/v1/backends/test", need: administrator, handle: (*call).testAddress,
			id: "testAddress", summary: "Try to connect to a database", takes: backendAddress{}, gives: connectionTest{}},
		{method: "GET", path: backendPath, need: administrator, handle: backend.show, versioned: true,
			id: "getBackend", summary: "Describe a backend", gives: relrdf.BackendInfo{}},
		{method: "PATCH", path: backendPath, need: administrator, handle: backend.guard((*call).changeBackend),
			versioned: true, id: "changeBackend", summary: "Change a backend's URL to one of a database that holds its stores",
			takes: backendAddress{}, gives: relrdf.BackendInfo{}},
		{method: "DELETE", path: backendPath, need: administrator, handle: backend.guard((*call).dropBackend),
			versioned: true, id: "dropBackend", summary: "Forget a backend that holds no store"},
		{method: "POST", path: backendPath + "/test", need: administrator, handle: (*call).testBackend,
			id: "testBackend", summary: "Try to connect to a backend", gives: connectionTest{}},
	}...)
}

func (c *call) readBackends() (resource, error) {
	revision, err := c.server.accounts.Catalog().AddressRevision(c.ctx)
	if err != nil {
		return resource{}, err
	}
	backends, err := c.server.db.Backends(c.ctx)
	return resourceOf(list(backends), revision), err
}

func (c *call) createBackend() error {
	var request newBackend
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	if err := c.server.db.CreateBackend(c.ctx, request.Name, request.URL); err != nil {
		return err
	}
	backend, err := c.server.db.Backend(c.ctx, request.Name)
	if err != nil {
		return err
	}
	return c.created("/api/v1/backends/"+backend.Name, backend)
}

// readBackend has a version that changes with any backend, since a URL without its password does not tell.
func (c *call) readBackend() (resource, error) {
	backends, err := c.readBackends()
	if err != nil {
		return resource{}, err
	}
	backend, err := c.server.db.Backend(c.ctx, c.r.PathValue("name"))
	return resource{value: backend, version: backends.version}, err
}

func (c *call) changeBackend() error {
	var request backendAddress
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	return reader((*call).readBackend).answer(c, c.server.db.SetBackendURL(c.ctx, c.r.PathValue("name"), request.URL))
}

func (c *call) dropBackend() error {
	return c.done(c.server.db.DropBackend(c.ctx, c.r.PathValue("name")))
}

func (c *call) testAddress() error {
	var request backendAddress
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	return c.reportConnection(relrdf.PingBackend(c.ctx, request.URL))
}

func (c *call) testBackend() error {
	name := c.r.PathValue("name")
	if _, err := c.server.db.Backend(c.ctx, name); err != nil {
		return err
	}
	return c.reportConnection(c.server.db.PingBackend(c.ctx, name))
}

func (c *call) reportConnection(err error) error {
	if errors.Is(err, relrdf.ErrInvalid) || errors.Is(err, relrdf.ErrNotFound) {
		return c.reply(connectionTest{Error: redact.Passwords(err.Error())}, nil)
	}
	return c.reply(connectionTest{OK: true}, err)
}
