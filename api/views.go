package api

import (
	"context"
	"net/http"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/redact"
)

const turtleType = "text/turtle"

type viewDefinition struct {
	Source        string   `json:"source,omitempty" jsonschema:"The URL of a database; its password may be ${NAME}, a variable of the server's environment"`
	Backend       string   `json:"backend,omitempty" jsonschema:"The name of a backend, in place of source"`
	SourceSchemas []string `json:"sourceSchemas,omitempty" jsonschema:"The SQL schemas to map, in place of the connection's own"`
	Base          string   `json:"base,omitempty" jsonschema:"The IRI with which the view's own IRIs start"`
	Mapping       string   `json:"mapping,omitempty" jsonschema:"YAML, or R2RML in Turtle; without it, the Direct Mapping"`
	MappingName   string   `json:"mappingName,omitempty" jsonschema:"The mapping's file name, for messages"`
	WithSchema    bool     `json:"withSchema,omitempty" jsonschema:"Adds triples that describe the classes and properties"`
}

func (d viewDefinition) options() relrdf.ViewOptions {
	options := relrdf.ViewOptions{
		Source: d.Source, Backend: d.Backend, SourceSchemas: d.SourceSchemas,
		Base: d.Base, MappingName: d.MappingName, WithSchema: d.WithSchema,
	}
	if d.Mapping != "" {
		options.Mapping = []byte(d.Mapping)
	}
	return options
}

type newView struct {
	Name string `json:"name"`
	viewDefinition
	Entailment string `json:"entailment,omitempty" jsonschema:"The default of its queries: none unless given, rdfs or owl"`
	Public     bool   `json:"public,omitempty"`
}

type previewRequest struct {
	viewDefinition
	Table string `json:"table,omitempty" jsonschema:"The table whose triples to show"`
	Limit int    `json:"limit,omitempty" jsonschema:"The most triples: 100 unless given, and from 0 to 1,000"`
}

// previewAnswer has a fault in the draft as part of the answer, so that a client
// can ask while its user types.
type previewAnswer struct {
	Preview *relrdf.ViewPreview `json:"preview,omitempty"`
	Fault   string              `json:"fault,omitempty" jsonschema:"What is wrong with the source or the mapping"`
}

// viewEntry is there even if the source is not, since the mapping helps to mend that.
type viewEntry struct {
	relrdf.ViewDescription
	Fault string `json:"fault,omitempty" jsonschema:"Why the source cannot be read; the tables and the R2RML are then empty"`
}

func viewRoutes() []route {
	return []route{
		{method: "POST", path: "/api/v1/views", need: administrator, handle: (*call).createView,
			id: "createView", summary: "Create a store that is a read-only view of an existing database", takes: newView{}, gives: storeEntry{}, status: http.StatusCreated},
		{method: "POST", path: "/api/v1/views/preview", need: administrator, handle: (*call).previewView,
			id: "previewView", summary: "Give the tables and some triples of a view without creating it; a fault is an answer too",
			takes: previewRequest{}, gives: previewAnswer{}},
		{method: "GET", path: storePath + "/view", need: wholeStoreReader, handle: (*call).showView,
			id: "getView", summary: "Give a view's tables, and to an administrator its source and mapping", gives: viewEntry{}},
		{method: "GET", path: storePath + "/view/r2rml", need: wholeStoreReader, handle: (*call).showR2RML,
			id: "getR2RML", summary: "Give a view's mapping as R2RML", gives: mediaTypes{turtleType}},
		{method: "POST", path: storePath + "/view/refresh", need: administrator, handle: (*call).refreshView,
			id: "refreshView", summary: "Accept changes to a view's source, and list or include what is new",
			takes: relrdf.RefreshOptions{}, gives: relrdf.RefreshSummary{}},
	}
}

func (c *call) createView() (err error) {
	var request newView
	if err := c.decode(c.server.config.Limits.RequestBytes, &request); err != nil {
		return err
	}
	options := request.options()
	options.Entailment = request.Entailment
	if c.store, err = c.server.db.CreateView(c.ctx, request.Name, options); err != nil {
		return missingInBody(err)
	}
	return c.createdStore(request.Public)
}

func (c *call) previewView() error {
	const usual, most = 100, 1000
	request := previewRequest{Limit: usual}
	if err := c.decode(c.server.config.Limits.RequestBytes, &request); err != nil {
		return err
	} else if request.Limit < 0 || request.Limit > most {
		return badRequestf("the limit must be a number from 0 to %d", most)
	}
	return c.run(task{kind: "preview", timeout: c.server.config.Limits.QueryTime}, func(ctx context.Context) error {
		preview, err := c.server.db.PreviewView(ctx, request.options(), request.Table, request.Limit)
		if err != nil && ctx.Err() == nil {
			return c.reply(previewAnswer{Fault: redact.Passwords(err.Error())}, nil)
		}
		return c.reply(previewAnswer{Preview: &preview}, err)
	})
}

// withDescription takes a place, since describing reads the source's catalog.
func (c *call) withDescription(answer func(relrdf.ViewDescription, error) error) error {
	if !c.store.Info().View {
		return problemf(http.StatusNotFound, "the store %q is not a view", c.store.Name())
	}
	return c.run(task{kind: "description", timeout: c.server.config.Limits.QueryTime}, func(ctx context.Context) error {
		description, err := c.store.DescribeView(ctx)
		if !c.who.Admin {
			description = description.ForReaders()
		}
		return answer(description, stopCause(ctx, err))
	})
}

func (c *call) showView() error {
	return c.withDescription(func(description relrdf.ViewDescription, err error) error {
		entry := viewEntry{ViewDescription: description}
		if err != nil && description.Name != "" {
			entry.Fault, err = c.explain(err).Detail, nil
		}
		return c.reply(entry, err)
	})
}

func (c *call) showR2RML() error {
	return c.withDescription(func(description relrdf.ViewDescription, err error) error {
		if err != nil {
			return err
		}
		return c.send(http.StatusOK, turtleType, []byte(description.R2RML))
	})
}

func (c *call) refreshView() error {
	var options relrdf.RefreshOptions
	if c.r.ContentLength != 0 {
		if err := c.decode(c.server.config.Limits.RequestBytes, &options); err != nil {
			return err
		}
	}
	return c.reply(c.server.db.RefreshViewWith(c.ctx, c.r.PathValue("name"), options))
}

// requireWritable comes before a body is read, so that no one uploads in vain.
func (c *call) requireWritable() error {
	if err := c.require(storeWriter); err != nil || !c.store.Info().View {
		return err
	}
	return problemf(http.StatusConflict, "the store %q is a view, which is read-only; change the data in its source", c.store.Name())
}

// wholeView opens a view other than the path's store, if the caller may read all of it.
func (c *call) wholeView(name string) (*relrdf.Store, error) {
	if role, graphs := c.rightsOn(name); role < access.Read || graphs != nil {
		return nil, problemf(http.StatusForbidden, "this needs the role read on the whole view %.64q, which the user %q does not have", name, c.who.Name)
	}
	view, err := c.server.stores.get(c.ctx, c.server.db, c.state.Revision, name)
	if err != nil {
		return nil, missingInBody(err)
	} else if !view.Info().View {
		return nil, badRequestf("the store %q is not a view", name)
	}
	return view, nil
}
