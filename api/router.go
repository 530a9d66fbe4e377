package api

import (
	"cmp"
	"fmt"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"time"
)

var methods = []string{"GET", "HEAD", "POST", "PUT", "PATCH", "DELETE"}

func (s *Server) routes() []route {
	return slices.Concat(
		serviceRoutes(), protocolRoutes(), graphStoreRoutes(), sessionRoutes(), schemaRoutes(), designerRoutes(),
		backendRoutes(), storeRoutes(), viewRoutes(), layoutRoutes(), queryRoutes(), reasoningRoutes(),
		backupRoutes(), sqlViewRoutes(), changeRoutes(),
		containmentRoutes(), advisorRoutes(), workbenchRoutes(), loadRoutes(), userRoutes(), s.consoleRoutes(),
		rdf4jRoutes(),
	)
}

func (s *Server) newMux() *http.ServeMux {
	mux := http.NewServeMux()
	for _, r := range s.routes() {
		mux.Handle(r.method+" "+r.path, s.handlerOf(r))
	}
	mux.Handle("/", s.handlerOf(route{path: "unknown", need: anyone, handler: does(refuseUnknown)}))
	return mux
}

// refuseUnknown answers a request that matches no route. Only callers who have signed in learn that it does not exist.
func refuseUnknown(c *call) error {
	if err := c.identify(); err != nil {
		return err
	}
	var allowed []string
	for _, method := range methods {
		probe := &http.Request{Method: method, URL: c.r.URL, Host: c.r.Host}
		if _, pattern := c.server.mux.Handler(probe); pattern != "/" {
			allowed = append(allowed, method)
		}
	}
	if !c.who.signedIn() {
		return errNoCredentials
	}
	if len(allowed) == 0 {
		return problemf(http.StatusNotFound, "there is no such route; /api/v1/openapi.json lists them")
	}
	c.w.Header().Set("Allow", strings.Join(allowed, ", "))
	return problemf(http.StatusMethodNotAllowed, "the route takes only %s", strings.Join(allowed, ", "))
}

func (s *Server) handlerOf(route route) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		c := &call{server: s, w: &recorder{ResponseWriter: w}, r: r, ctx: r.Context()}
		header := w.Header()
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cache-Control", "no-store")
		// A browser would run the scripts in XML that it is shown.
		header.Set("Content-Security-Policy", "default-src 'none'; frame-ancestors 'none'")
		defer func() { s.largeBodies.Add(-c.bodyShare) }()
		started := time.Now()
		err := c.confirmFailure(c.serve(route))
		broken := err != nil && c.w.status != 0
		if broken {
			c.failure = c.explain(err).Detail
		} else if err != nil {
			c.fail(err)
		}
		c.record(route, time.Since(started), broken)
		if broken {
			panic(http.ErrAbortHandler) // the body must not end as a whole one does
		}
	})
}

func (c *call) serve(route route) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			c.server.log.Error("panic", "route", route.path, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	if c.crossSite, err = c.server.origins.check(c.r); err != nil {
		return err
	}
	if err := c.admitTo(route); err != nil {
		return err
	}
	if route.method != http.MethodGet && route.need == storeWriter {
		if err := c.requireWritable(); err != nil {
			return err
		}
	}
	if err := readParameters(c, route); err != nil {
		return err
	}
	if !route.versioned {
		if err := refusePreconditions(c); err != nil {
			return err
		}
	}
	reply, err := route.handle(c)
	switch {
	case err == nil && reply != nil:
		return c.writeJSON(cmp.Or(route.status, http.StatusOK), jsonType, reply)
	case err == nil && route.gives == nil && c.w.status == 0:
		c.w.WriteHeader(http.StatusNoContent)
	}
	return err
}

// readParameters sets c.query. A malformed query string is an error, since ignoring part of it could change an answer.
func readParameters(c *call, route route) (err error) {
	changes := route.method != http.MethodGet && route.id != ""
	if !changes && route.parameters == nil {
		return nil
	}
	if c.query, err = parseParameters(c.r.URL.RawQuery); err != nil {
		return badRequestf("the URL's query string is malformed: %v", err)
	}
	if !changes || !strings.HasPrefix(route.path, "/api/") {
		return nil
	}
	// A misspelling, as of dryRun, must not change the wrong data.
	for name := range c.query {
		if !slices.ContainsFunc(route.parameters, func(p parameter) bool { return p.name == name }) {
			return badRequestf("unknown parameter %.40q; /api/v1/openapi.json lists those of each route", name)
		}
	}
	return nil
}

// recorder notes the status and the size of a reply, and how long the client takes to read it.
type recorder struct {
	http.ResponseWriter
	status int
	bytes  int64
	wait   clientWait
}

func (r *recorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func (r *recorder) Write(p []byte) (int, error) {
	if r.status == 0 {
		r.status = http.StatusOK
	}
	defer r.wait.measure()()
	n, err := r.ResponseWriter.Write(p)
	r.bytes += int64(n)
	return n, err
}

// Unwrap serves http.ResponseController.
func (r *recorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }
