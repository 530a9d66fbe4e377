package api

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"net/url"
	"strconv"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/rdf"
)

func loadRoutes() []route {
	return []route{
		{method: "GET", path: storePath + "/loads", need: wholeStoreReader, handle: (*call).listLoads,
			id: "listLoads", summary: "List the loads, the newest first", parameters: []parameter{limitParameter}, gives: []relrdf.LoadSummary{}},
		{method: "DELETE", path: storePath + "/loads/{id}", need: storeWriter, handle: (*call).unload,
			id: "unload", summary: "Remove the quads that only this load asserted", gives: relrdf.UnloadSummary{}},
		{method: "POST", path: storePath + "/jobs", need: storeWriter, handle: (*call).startJob,
			id: "startJob", summary: "Upload files, and start a job that loads all or none of them",
			takes: uploadTypes, gives: jobs.Job{}, status: http.StatusAccepted, parameters: []parameter{
				{name: "graph", description: "The graph that takes the files' default graphs"},
				{name: "base", description: "Resolves relative IRIs"},
				{name: "format", description: "The files' format, if their types, names and content do not tell"},
				{name: "name", description: "The name of a body that is one file"},
				{name: "replace", description: "Empties that graph first", flag: true},
				{name: "skipErrors", description: "Leaves out faulty statements", flag: true},
				{name: "dryRun", description: "Undoes the load at its end", flag: true},
				{name: "path", description: "A file or folder on the server, instead of a body. For administrators only", repeats: true},
				{name: "fromView", description: "A view to copy, instead of a body. Needs the role read on the whole view"},
			}},
		{method: "GET", path: storePath + "/jobs", need: storeWriter, handle: (*call).listJobs,
			id: "listJobs", summary: "List the jobs, the newest first", parameters: []parameter{limitParameter}, gives: []jobs.Job{}},
		{method: "GET", path: storePath + "/jobs/{id}", need: storeWriter, handle: (*call).showJob,
			id: "getJob", summary: "Give a job's state and progress", gives: jobs.Job{}},
		{method: "DELETE", path: storePath + "/jobs/{id}", need: storeWriter, handle: (*call).cancelJob,
			id: "cancelJob", summary: "Cancel a job, unless it has ended", gives: jobs.Job{}},
	}
}

func (c *call) listLoads() error {
	limit, err := c.limit()
	if err != nil {
		return err
	}
	loads, err := c.store.History(c.ctx, limit)
	return c.reply(list(loads), err)
}

func (c *call) unload() error {
	id, err := strconv.ParseInt(c.r.PathValue("id"), 10, 64)
	if err != nil {
		return badRequestf("a load's id is a number")
	}
	return c.run(task{kind: "unload", writes: true}, func(ctx context.Context) error { return c.reply(c.store.Unload(ctx, id)) })
}

func (c *call) jobRequest(parameters url.Values) (request jobs.Request, err error) {
	request = jobs.Request{User: c.who.Name, Graph: parameters.Get("graph"), Base: parameters.Get("base"), Paths: parameters["path"]}
	if request.Graph == relrdf.DefaultGraph {
		request.Graph = ""
	}
	for name, value := range map[string]*bool{"replace": &request.Replace, "skipErrors": &request.SkipErrors, "dryRun": &request.DryRun} {
		if *value, err = flag(parameters, name); err != nil {
			return request, err
		}
	}
	if request.Replace && parameters.Has("graph") && parameters.Get("graph") == "" {
		return request, badRequestf("the parameter graph is empty; to replace the default graph, give graph=default")
	}
	if name := parameters.Get("format"); name != "" {
		if request.Format, err = rdf.ParseFormat(name); err != nil {
			return request, badRequestf("%v", err)
		}
	}
	if parameters.Has("fromView") {
		if c.r.ContentLength != 0 || len(request.Paths) > 0 {
			return request, badRequestf("with the parameter fromView, send neither a body nor the parameter path")
		}
		request.View, err = c.wholeView(parameters.Get("fromView"))
		return request, err
	}
	if len(request.Paths) > 0 {
		err = c.require(administrator)
	}
	return request, err
}

func (c *call) startJob() error {
	parameters, err := c.parameters()
	if err != nil {
		return err
	}
	request, err := c.jobRequest(parameters)
	if err != nil {
		return err
	}
	upload, err := c.server.jobs.NewUpload()
	if err != nil {
		return err
	}
	defer upload.Discard()
	add := upload.Add
	if len(request.Paths) > 0 {
		add = func(string, rdf.Format, io.Reader) error {
			return badRequestf("send either a body or the parameter path; with path, a body can hold only contexts")
		}
	}
	if request.View == nil && (len(request.Paths) == 0 || c.r.ContentLength != 0) {
		request.Contexts = map[string][]byte{}
		if err := c.eachDocument(cmp.Or(parameters.Get("name"), "upload"), request.Contexts, add); err != nil {
			return err
		}
	}
	job, err := c.server.jobs.Start(c.ctx, c.store, upload, request)
	if err != nil {
		return err
	}
	c.w.Header().Set("Location", c.baseURL()+"/api/v1/stores/"+c.store.Name()+"/jobs/"+job.ID)
	return c.writeJSON(http.StatusAccepted, jsonType, job)
}

func (c *call) listJobs() error {
	limit, err := c.limit()
	if err != nil {
		return err
	}
	all, err := c.server.jobs.Jobs(c.ctx, c.store.Name(), limit)
	return c.reply(list(all), err)
}

func (c *call) showJob() error {
	return c.reply(c.server.jobs.Job(c.ctx, c.store.Name(), c.r.PathValue("id")))
}

func (c *call) cancelJob() error {
	return c.reply(c.server.jobs.Cancel(c.ctx, c.store.Name(), c.r.PathValue("id")))
}
