package api

import (
	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/catalog"
)

func viewSourceRoutes() []route {
	const path = storePath + "/view/source"
	source := reader((*call).readViewSource)
	return []route{
		{method: "GET", path: path, need: administrator, handle: source.show, versioned: true,
			id: "getViewSource", summary: "Give the URL of a view's source, with its password masked",
			gives: backendAddress{}},
		{method: "PATCH", path: path, need: administrator, handle: source.guard((*call).changeViewSource),
			versioned: true, id: "changeViewSource", summary: "Change that URL to one of a database that has all that the view reads",
			takes: backendAddress{}, gives: backendAddress{}},
	}
}

func (c *call) readViewSource() (resource, error) {
	revision, err := c.server.accounts.Catalog().AddressRevision(c.ctx)
	if err != nil {
		return resource{}, err
	}
	views, err := c.server.db.Views(c.ctx)
	if err != nil {
		return resource{}, err
	}
	name := c.r.PathValue("name")
	view, err := first(views, func(v relrdf.ViewInfo) bool { return v.Name == name }, catalog.NotFound("view", name))
	return resourceOf(backendAddress{view.Source}, view.Created, revision), err
}

func (c *call) changeViewSource() error {
	var request backendAddress
	if err := c.decode(smallBody, &request); err != nil {
		return err
	}
	return reader((*call).readViewSource).answer(c,
		c.server.db.SetViewSource(c.ctx, c.r.PathValue("name"), request.URL))
}
