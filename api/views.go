package api

import (
	"context"
	"net/http"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/redact"
)

const turtleType = "text/turtle"

type viewDefinition struct {
	Source  string `json:"source,omitempty"`
	Backend string `json:"backend,omitempty" jsonschema:"The name of a backend, in place of source"`

	SourceSchemas []string `json:"sourceSchemas,omitempty" jsonschema:"SQL schemas to map; by default the connection's"`

	Base        string `json:"base,omitempty" jsonschema:"The IRI with which the view's own IRIs start"`
	Mapping     string `json:"mapping,omitempty" jsonschema:"YAML, or R2RML in Turtle; without it, the Direct Mapping"`
	MappingName string `json:"mappingName,omitempty" jsonschema:"The mapping's file name, for messages"`
	WithSchema  bool   `json:"withSchema,omitempty" jsonschema:"Adds triples that describe the classes and properties"`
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
	storeSettings
}

type previewRequest struct {
	viewDefinition
	Table string `json:"table,omitempty" jsonschema:"The table whose triples to show"`
	Limit int    `json:"limit,omitempty" jsonschema:"The most triples: 100 unless given, and from 0 to 1,000"`
}

// previewAnswer reports a fault in the draft as part of the answer, so that a client can ask while its user types.
type previewAnswer struct {
	Preview *relrdf.ViewPreview `json:"preview,omitempty"`
	Fault   string              `json:"fault,omitempty" jsonschema:"What is wrong with the source or the mapping"`
}

// viewEntry describes a view even if its database cannot be read, since the mapping helps to find the cause.
type viewEntry struct {
	relrdf.ViewDescription
	Fault string `json:"fault,omitempty" jsonschema:"Why the source cannot be read; tables and R2RML are then empty"`
}

func viewRoutes() []route {
	const view = storePath + "/view"
	address := editable{readViewAddress, backendAddress{}}
	return []route{
		on("POST", "/api/v1/views", administrator, exchanges(largeBody, createView).withStatus(http.StatusCreated),
			"createView", "Create a store that is a read-only view of an existing database"),
		on("POST", "/api/v1/views/preview", administrator, gives(previewView).taking(previewRequest{}),
			"previewView", "Give the tables and some triples of a view without creating it; a fault is an answer too"),
		on("GET", view, wholeStoreReader, gives(getView),
			"getView", "Give a view's tables, and to an administrator its source and mapping"),
		on("GET", view+"/r2rml", wholeStoreReader, sends(mediaTypes{turtleType}, getR2RML),
			"getR2RML", "Give a view's mapping as R2RML"),
		on("POST", view+"/refresh", administrator, gives(refreshView).taking(relrdf.RefreshOptions{}),
			"refreshView", "Accept changes to a view's source, and list or include what is new"),
		on("GET", view+"/source", administrator, address.show(),
			"getViewSource", "Give the URL of a view's source, with its password masked"),
		on("PATCH", view+"/source", administrator, address.change(takes(smallBody, changeViewAddress)),
			"changeViewSource", "Change that URL to one of a database that has all that the view reads"),
	}
}

func createView(c *call, request newView) (entry storeEntry, err error) {
	options := request.options()
	options.Entailment = request.Entailment
	if c.store, err = c.server.db.CreateView(c.ctx, request.Name, options); err != nil {
		return entry, missingInBody(err)
	}
	return createdStore(c, request.Public)
}

func previewView(c *call) (previewAnswer, error) {
	const usual, most = 100, 1000
	request := previewRequest{Limit: usual}
	if err := c.decode(largeBody, &request); err != nil {
		return previewAnswer{}, err
	} else if request.Limit < 0 || request.Limit > most {
		return previewAnswer{}, badRequestf("the limit must be a number from 0 to %d", most)
	}
	return compute(c, c.timedTask("preview", ""), func(ctx context.Context) (previewAnswer, error) {
		preview, err := c.server.db.PreviewView(ctx, request.options(), request.Table, request.Limit)
		if err != nil && ctx.Err() == nil {
			return previewAnswer{Fault: redact.Passwords(err.Error())}, nil
		}
		return previewAnswer{Preview: &preview}, err
	})
}

// describeView runs as a task, since it reads the definitions of the database's tables.
func describeView(c *call) (relrdf.ViewDescription, error) {
	if !c.store.Info().View {
		return relrdf.ViewDescription{}, problemf(http.StatusNotFound, "the store %q is not a view", c.store.Name())
	}
	description, err := compute(c, c.timedTask("description", ""), c.store.DescribeView)
	if !c.who.Admin {
		description = description.ForReaders()
	}
	return description, err
}

func getView(c *call) (viewEntry, error) {
	description, err := describeView(c)
	if err != nil && description.Name != "" {
		return viewEntry{description, c.explain(err).Detail}, nil
	}
	return viewEntry{ViewDescription: description}, err
}

func getR2RML(c *call) error {
	description, err := describeView(c)
	if err != nil {
		return err
	}
	return c.send(http.StatusOK, turtleType, []byte(description.R2RML))
}

func refreshView(c *call) (relrdf.RefreshSummary, error) {
	var options relrdf.RefreshOptions
	if c.r.ContentLength != 0 {
		if err := c.decode(largeBody, &options); err != nil {
			return relrdf.RefreshSummary{}, err
		}
	}
	return c.server.db.RefreshViewWith(c.ctx, c.name(), options)
}

func readViewAddress(c *call) (resource, error) {
	revision, err := c.server.catalog.AddressRevision(c.ctx)
	if err != nil {
		return resource{}, err
	}
	views, err := c.server.db.Views(c.ctx)
	if err != nil {
		return resource{}, err
	}
	name := c.name()
	view, err := first(views, func(v relrdf.ViewInfo) bool { return v.Name == name }, catalog.NotFound("view", name))
	return resourceOf(backendAddress{view.Source}, view.Created, revision), err
}

func changeViewAddress(c *call, to backendAddress) error {
	return c.server.db.SetViewSource(c.ctx, c.name(), to.URL)
}

// wholeView opens a view other than the path's store, if the caller may read all of it.
func wholeView(c *call, name string) (*relrdf.Store, error) {
	if role, graphs := c.rightsOn(name); role < access.Read || graphs != nil {
		return nil, problemf(http.StatusForbidden,
			"this needs the role read on the whole view %.64q, which the user %q does not have", name, c.who.Name)
	}
	view, err := c.server.stores.get(c.ctx, c.server.db, c.state.Revision, name)
	if err != nil {
		return nil, missingInBody(err)
	} else if !view.Info().View {
		return nil, badRequestf("the store %q is not a view", name)
	}
	return view, nil
}
