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
	const allJobs, job = storePath + "/jobs", storePath + "/jobs/{id}"
	return []route{
		on("GET", storePath+"/loads", wholeStoreReader, givesLimited(listLoads),
			"listLoads", "List the loads, the newest first", limitParameter),
		on("DELETE", storePath+"/loads/{id}", storeWriter, gives(unload),
			"unload", "Remove the quads that only this load asserted"),
		on("POST", allJobs, storeWriter, gives(startJob).taking(uploadTypes).withStatus(http.StatusAccepted),
			"startJob", "Upload files, and start a job that loads all or none of them", jobParameters...),
		on("GET", allJobs, storeWriter, givesLimited(listJobs),
			"listJobs", "List the jobs, the newest first", limitParameter),
		on("GET", job, storeWriter, gives(getJob), "getJob", "Give a job's state and progress"),
		on("DELETE", job, storeWriter, gives(cancelJob), "cancelJob", "Cancel a job, unless it has ended"),
	}
}

var allowEmptyParameter = parameter{
	name: "allowEmpty", description: "Lets a graph that has triples be replaced by none", flag: true,
}

var allowIncompleteParameter = parameter{
	name: "allowIncomplete", flag: true,
	description: "Lets a replacement delete triples although a statement was skipped, or one of the files is empty",
}

var jobParameters = []parameter{
	{name: "graph", description: "The graph that takes the files' default graphs"},
	{name: "base", description: "Resolves relative IRIs"},
	{name: "format", description: "The files' format, if their types, names and content do not tell"},
	{name: "name", description: "The name of a body that is one file"},
	{name: "replace", description: "Makes that graph hold just the files' triples for it", flag: true},
	{name: "replaceGraphs", description: "Does that for each graph in which the files have a triple", flag: true},
	allowEmptyParameter, allowIncompleteParameter,
	{name: "skipErrors", description: "Leaves out faulty statements", flag: true},
	{name: "dryRun", description: "Undoes the load at its end", flag: true},
	{name: "path", description: "A file or folder on the server, instead of a body. For administrators only",
		repeats: true},
	{name: "fromView", description: "A view to copy, instead of a body. Needs the role read on the whole view"},
}

func listLoads(c *call, limit int) ([]relrdf.LoadSummary, error) {
	loads, err := c.store.History(c.ctx, limit)
	return list(loads), err
}

func unload(c *call) (relrdf.UnloadSummary, error) {
	id, err := strconv.ParseInt(c.r.PathValue("id"), 10, 64)
	if err != nil {
		return relrdf.UnloadSummary{}, badRequestf("a load's id is a number")
	}
	return compute(c, task{kind: "unload", writes: true}, func(ctx context.Context) (relrdf.UnloadSummary, error) {
		return c.store.Unload(ctx, id)
	})
}

func jobRequest(c *call, parameters url.Values) (request jobs.Request, err error) {
	request = jobs.Request{
		User: c.who.Name, Graph: parameters.Get("graph"), Base: parameters.Get("base"), Paths: parameters["path"],
	}
	if request.Graph == relrdf.DefaultGraph {
		request.Graph = ""
	}
	flags := map[string]*bool{
		"replace": &request.Replace, "replaceGraphs": &request.ReplaceGraphs, "allowEmpty": &request.AllowEmpty,
		"skipErrors": &request.SkipErrors, "dryRun": &request.DryRun, "allowIncomplete": &request.AllowIncomplete,
	}
	for name, value := range flags {
		if *value, err = flag(parameters, name); err != nil {
			return request, err
		}
	}
	if (request.Replace || request.ReplaceGraphs) && parameters.Has("graph") && parameters.Get("graph") == "" {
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
		request.View, err = wholeView(c, parameters.Get("fromView"))
		return request, err
	}
	if len(request.Paths) > 0 {
		err = c.require(administrator)
	}
	return request, err
}

func startJob(c *call) (job jobs.Job, err error) {
	request, err := jobRequest(c, c.query)
	if err != nil {
		return job, err
	}
	upload, err := c.server.jobs.NewUpload()
	if err != nil {
		return job, err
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
		if err := eachDocument(c, cmp.Or(c.query.Get("name"), "upload"), request.Contexts, add); err != nil {
			return job, err
		}
	}
	job, err = c.server.jobs.Start(c.ctx, c.store, upload, request)
	c.setLocation(storesPath + "/" + c.store.Name() + "/jobs/" + job.ID)
	return job, err
}

func listJobs(c *call, limit int) ([]jobs.Job, error) {
	return c.server.jobs.Jobs(c.ctx, c.store.Name(), limit)
}

func getJob(c *call) (jobs.Job, error) {
	return c.server.jobs.Job(c.ctx, c.store.Name(), c.r.PathValue("id"))
}

func cancelJob(c *call) (jobs.Job, error) {
	return c.server.jobs.Cancel(c.ctx, c.store.Name(), c.r.PathValue("id"))
}
