package api

import (
	"strconv"
	"strings"
)

// route is one operation of the service. The router, the check of rights and the OpenAPI document all read it.
type route struct {
	method, path string
	need         requirement
	handler
	// id and summary name and describe the operation in the OpenAPI document.
	id, summary string
	// parameters is nil if the route ignores the query string of a GET.
	parameters []parameter
}

// on returns the route of a method and a path, which is a pattern of http.ServeMux.
func on(method, path string, need requirement, h handler, id, summary string, parameters ...parameter) route {
	return route{method, path, need, h, id, summary, parameters}
}

// parameter is a part of the query string.
type parameter struct {
	name, description string
	flag, repeats     bool
}

type mediaTypes []string

func (m mediaTypes) String() string { return strings.Join(m, ", ") }

// handler is the work of a route, with a description of its bodies. The functions gives, does, takes, exchanges and
// sends make one from a plain function, whose signature determines the JSON types in the OpenAPI document.
type handler struct {
	// handle returns the value that the router sends as JSON, or nil.
	handle func(*call) (any, error)
	// takes and gives describe the bodies of the request and the reply. Each is a value of the body's JSON type, or its
	// mediaTypes, or nil if there is no body.
	takes, gives any
	// status is the status of a JSON reply, if that is not 200. OtherStatus is a second status of success, for a reply
	// without a body, which handle writes itself.
	status, otherStatus int
	// versioned is set if handle honours If-Match and If-None-Match.
	versioned bool
	// presumes is set if the caller may be admitted by accounts that a query has yet to confirm.
	presumes bool
}

// gives returns a handler that replies with the function's result as JSON.
func gives[Out any](f func(*call) (Out, error)) handler {
	return handler{handle: func(c *call) (any, error) { return f(c) }, gives: *new(Out)}
}

// does returns a handler that replies with the status 204.
func does(f func(*call) error) handler {
	return handler{handle: func(c *call) (any, error) { return nil, f(c) }}
}

// takes is like does, but first reads a JSON body of at most limit bytes.
func takes[In any](limit int64, f func(*call, In) error) handler {
	return exchanges(limit, func(c *call, request In) (any, error) { return nil, f(c, request) })
}

// exchanges is like gives, but first reads a JSON body of at most limit bytes.
func exchanges[In, Out any](limit int64, f func(*call, In) (Out, error)) handler {
	return gives(func(c *call) (reply Out, err error) {
		var request In
		if err := c.decode(limit, &request); err != nil {
			return reply, err
		}
		return f(c, request)
	}).taking(*new(In))
}

// sends returns a handler whose function writes the reply itself, in one of the media types.
func sends(types mediaTypes, f func(*call) error) handler { return does(f).sending(types) }

var limitParameter = parameter{
	name: "limit", description: "The most entries of a list: 100 unless given, and at most 10,000",
}

// givesLimited is like gives, but first reads limitParameter.
func givesLimited[Out any](f func(c *call, limit int) (Out, error)) handler {
	const usual, most = 100, 10_000
	return gives(func(c *call) (reply Out, err error) {
		if !c.query.Has("limit") {
			return f(c, usual)
		}
		limit, err := strconv.Atoi(c.query.Get("limit"))
		if err != nil || limit < 1 || limit > most {
			return reply, badRequestf("the parameter limit must be a number from 1 to %d", most)
		}
		return f(c, limit)
	})
}

// taking describes a request body that the handler's function reads itself.
func (h handler) taking(body any) handler {
	h.takes = body
	return h
}

// sending describes a reply that the handler's function writes itself.
func (h handler) sending(types mediaTypes) handler {
	h.gives = types
	return h
}

func (h handler) withStatus(status int) handler {
	h.status = status
	return h
}

func (h handler) orStatus(status int) handler {
	h.otherStatus = status
	return h
}
