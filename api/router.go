package api

import (
	"fmt"
	"net/http"
	"runtime/debug"
	"slices"
	"strings"
	"time"
)

// route is one operation of the service.
type route struct {
	method, path string
	need         requirement
	handle       func(*call) error
	// versioned is set if the handler honours If-Match and If-None-Match.
	versioned bool
	// The rest is for the OpenAPI document.
	id, summary string
	parameters  []parameter
	// takes and gives are a value of the body's JSON type, or its mediaTypes, or nil.
	takes, gives any
	// status is that of success, if it is not 200, or 204 where nothing is given.
	status int
	// orEmpty is a further status of success, whose reply has no body.
	orEmpty int
}

// parameter is a part of the query string.
type parameter struct {
	name, description string
	flag, repeats     bool
}

type mediaTypes []string

func (s *Server) routes() []route {
	return slices.Concat(
		serviceRoutes(), protocolRoutes(), graphStoreRoutes(), sessionRoutes(), schemaRoutes(), designerRoutes(), backendRoutes(),
		storeRoutes(), viewRoutes(), layoutRoutes(), sampleRoutes(), queryRoutes(), reasoningRoutes(), containmentRoutes(),
		advisorRoutes(), workbenchRoutes(), loadRoutes(), userRoutes(), s.consoleRoutes(),
	)
}

func (s *Server) newMux() *http.ServeMux {
	mux := http.NewServeMux()
	for _, r := range s.routes() {
		mux.Handle(r.method+" "+r.path, s.handlerOf(r))
	}
	mux.Handle("/", s.handlerOf(route{path: "unknown", need: anyone, handle: (*call).refuseUnknown}))
	return mux
}

// refuseUnknown tells only those who have signed in which routes there are not.
func (c *call) refuseUnknown() error {
	if err := c.identify(); err != nil {
		return err
	}
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodHead, http.MethodPost, http.MethodPut, http.MethodPatch, http.MethodDelete} {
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
		defer c.releaseBody()
		started := time.Now()
		err := c.serve(route)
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
	if err := c.admit(route.need); err != nil {
		return err
	}
	if route.method != http.MethodGet && route.need == storeWriter {
		if err := c.requireWritable(); err != nil {
			return err
		}
	}
	if route.method != http.MethodGet && strings.HasPrefix(route.path, "/api/") {
		if err := c.refuseOtherParameters(route.parameters); err != nil {
			return err
		}
	}
	if !route.versioned {
		if err := c.refusePreconditions(); err != nil {
			return err
		}
	}
	return route.handle(c)
}

// refuseOtherParameters keeps a misspelling, as of dryRun, from changing the wrong data.
func (c *call) refuseOtherParameters(known []parameter) error {
	given, err := c.parameters()
	for name := range given {
		if !slices.ContainsFunc(known, func(p parameter) bool { return p.name == name }) {
			return badRequestf("unknown parameter %.40q; /api/v1/openapi.json lists those of each route", name)
		}
	}
	return err
}

// recorder notes the status and the size of a reply.
type recorder struct {
	http.ResponseWriter
	status int
	bytes  int64
}

func (r *recorder) WriteHeader(status int) {
	r.status = status
	r.ResponseWriter.WriteHeader(status)
}

func (r *recorder) Write(p []byte) (int, error) {
	if r.status == 0 {
		r.status = http.StatusOK
	}
	n, err := r.ResponseWriter.Write(p)
	r.bytes += int64(n)
	return n, err
}

// Unwrap serves http.ResponseController.
func (r *recorder) Unwrap() http.ResponseWriter { return r.ResponseWriter }
