package api

import (
	"context"
	"io"
	"iter"
	"mime"
	"slices"
	"strconv"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/rdf4j"
	exporting "github.com/relrdf/relrdf/internal/engine/export"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

var (
	contextParameter = parameter{
		name: "context", description: "A graph, as <IRI>, or null for the default graph", repeats: true,
	}
	patternParameters = []parameter{
		{name: "subj", description: "Only this subject, as N-Triples spells it"},
		{name: "pred", description: "Only this predicate"}, {name: "obj", description: "Only this object"},
		contextParameter,
	}
	matchParameters    = append(slices.Clip(patternParameters), inferParameter)
	documentParameters = []parameter{contextParameter, baseParameter,
		{name: "preserveNodeId", description: "Makes a blank node's label mean the store's node", flag: true}}

	statementOffers = slices.Concat(datasetOffers, graphOffers)
	statementTypes  = append(graphOffers.registered(), rdf4j.BinaryType)
)

func statementRoutes() []route {
	const path = repositoryPath + "/statements"
	return append([]route{
		on("POST", path, storeWriter, does(postStatements).taking(slices.Concat(statementTypes, postTypes)),
			"rdf4jAdd", "Add statements, or carry out an update", documentParameters...),
		on("PUT", path, storeWriter, does(putStatements).taking(statementTypes),
			"rdf4jReplace", "Replace all statements, or those of some graphs", documentParameters...),
	}, strictly(
		on("GET", path, storeReader, sends(statementOffers.registered(), getStatements),
			"rdf4jGet", "Give the statements that match", matchParameters...),
		on("DELETE", path, storeWriter, does(deleteStatements),
			"rdf4jDelete", "Remove the statements that match", patternParameters...),
		on("GET", repositoryPath+"/size", storeReader, sends(plainTypes, countStatements),
			"rdf4jSize", "Count the statements", contextParameter),
		on("GET", repositoryPath+"/contexts", storeReader, sends(rowOffers.registered(), listContexts),
			"rdf4jContexts", "List the named graphs that have a statement"),
	)...)
}

func (c *call) matchOptions(entailed bool) relrdf.MatchOptions {
	limits := c.server.config.Limits
	return relrdf.MatchOptions{Entailed: entailed, Memory: limits.QueryMemory, Temp: limits.QueryTemp}
}

func getStatements(c *call) error {
	pattern, err := rdf4j.PatternOf(c.query)
	if err != nil {
		return err
	}
	entailed, err := infers(c)
	if err != nil {
		return err
	}
	return sendMatches(c, statementOffers, pattern, entailed)
}

// sendMatches streams the quads that match. A format that has no graphs gets their triples, as it does from RDF4J.
func sendMatches(c *call, all offers, pattern relrdf.Pattern, entailed bool) error {
	chosen, err := c.negotiate(all, "")
	if err != nil {
		return err
	}
	format := rdf.Format(chosen.format)
	return c.run(exportTask(c), func(ctx context.Context) (err error) {
		var prefixes map[string]string
		if format != rdf.NQuads && format != rdf.NTriples {
			if prefixes, err = c.target().Quads().Prefixes(ctx); err != nil {
				return err
			}
		}
		return c.stream(ctx, chosen.mediaType, func(w io.Writer) error {
			writer := exporting.NewWriter(w, format, prefixes)
			for quad, err := range c.target().Quads().Match(ctx, pattern, c.matchOptions(entailed)) {
				if !format.HasGraphs() {
					quad.Graph = rdf.Term{}
				}
				if err != nil {
					return err
				} else if err := writer.Write(quad); err != nil {
					return err
				}
			}
			return writer.Close()
		})
	})
}

func countStatements(c *call) error {
	pattern, err := rdf4j.PatternOf(c.query)
	if err != nil {
		return err
	}
	count, err := compute(c, c.timedTask("count", ""), func(ctx context.Context) (int64, error) {
		return c.target().Quads().Count(ctx, pattern, c.matchOptions(false))
	})
	if err != nil {
		return err
	}
	return sendPlain(c, strconv.FormatInt(count, 10))
}

func listContexts(c *call) error {
	return answerQuery(c, "SELECT DISTINCT ?contextID { GRAPH ?contextID { ?s ?p ?o } }",
		requestOptions{Entailment: "none"}, func(all offers) (offer, error) { return c.negotiate(all, "") })
}

func postStatements(c *call) error {
	mediaType, _, _ := mime.ParseMediaType(c.r.Header.Get("Content-Type"))
	if !slices.Contains(postTypes, mediaType) {
		return addStatements(c)
	} else if err := readSPARQLBody(c); err != nil {
		return err
	}
	return rdf4jSPARQL(c, "update")
}

func addStatements(c *call) error {
	return changeByDocument(c, func(ctx context.Context, d rdf4j.Document) relrdf.Change { return adding(ctx, c, d) })
}

func putStatements(c *call) error {
	return changeByDocument(c, func(ctx context.Context, d rdf4j.Document) relrdf.Change {
		change := adding(ctx, c, d)
		// A context that is a blank node must keep its label.
		keep := d.KeepLabels || slices.ContainsFunc(d.Graphs, func(g rdf.Term) bool { return g.Kind == rdf.Blank })
		change.Add, change.Replace = notEmpty(change.Add), &relrdf.Replacement{Graphs: d.Graphs, NewBlanks: !keep}
		return change
	})
}

// notEmpty ends a sequence that has no quad with an error.
func notEmpty(quads iter.Seq2[rdf.Quad, error]) iter.Seq2[rdf.Quad, error] {
	return func(yield func(rdf.Quad, error) bool) {
		empty := true
		for quad, err := range quads {
			if empty = false; !yield(quad, err) {
				return
			}
		}
		if empty {
			yield(rdf.Quad{}, badRequestf("the body has no statement; to remove all statements, use DELETE"))
		}
	}
}

func removeStatements(c *call) error {
	return changeByDocument(c, func(ctx context.Context, d rdf4j.Document) relrdf.Change {
		return relrdf.Change{RemoveMatching: d.Removals(ctx)}
	})
}

// adding returns the change that adds a document's statements, and those of its prefixes that the store lacks.
func adding(ctx context.Context, c *call, d rdf4j.Document) relrdf.Change {
	const roomyPrefixes, roomyBytes = 1000, 1000 // The store's own limits would fail the upload.
	added := map[string]string{}
	d.OnPrefixes = func(declared map[string]string) error {
		known, err := c.target().Quads().Prefixes(ctx)
		for prefix, namespace := range declared {
			if known[prefix] == "" && len(known)+len(added) < roomyPrefixes && len(prefix)+len(namespace) < roomyBytes {
				added[prefix] = namespace
			}
		}
		return err
	}
	return relrdf.Change{Add: d.Additions(ctx), Prefixes: added}
}

// changeByDocument makes a change out of the body. It waits until all has arrived, so that a slow client does not keep
// other writers from their turn.
func changeByDocument(c *call, describe func(context.Context, rdf4j.Document) relrdf.Change) error {
	d, err := documentOf(c)
	if err != nil {
		return err
	}
	spool, err := quota.CreateTemp(nil, c.server.config.SpoolFolder, "relrdf-body-")
	if err != nil {
		return err
	}
	defer spool.Close()
	size, err := io.Copy(spool, c.body(c.server.config.Limits.UploadBytes))
	if err != nil {
		return err
	}
	d.Content = io.NewSectionReader(spool, 0, size)
	t := task{kind: "load", writes: true, grouped: size <= groupedText}
	return changeQuads(c, t, func(ctx context.Context) relrdf.Change { return describe(ctx, d) })
}

// documentOf describes the body, apart from its content.
func documentOf(c *call) (d rdf4j.Document, err error) {
	if err := onlyParameters(c, documentParameters...); err != nil {
		return d, err
	}
	pattern, err := rdf4j.PatternOf(c.query)
	if err != nil {
		return d, err
	}
	if d.KeepLabels, err = flag(c.query, "preserveNodeId"); err != nil {
		return d, err
	}
	d.Graphs, d.Base = pattern.Graphs, c.queryBase(rdf4j.BaseOf(c.query))
	d.Warn = func(warning string) { c.warn([]string{warning}) }
	mediaType, _, _ := mime.ParseMediaType(c.r.Header.Get("Content-Type"))
	if d.Binary = mediaType == rdf4j.BinaryType; !d.Binary {
		d.Format, err = formatOf(mediaType)
	}
	return d, err
}

func deleteStatements(c *call) error {
	pattern, err := rdf4j.PatternOf(c.query)
	if err != nil {
		return err
	}
	return changeQuads(c, task{kind: "update", writes: true}, func(context.Context) relrdf.Change {
		return relrdf.Change{RemoveMatching: relrdf.Listed(pattern)}
	})
}

func changeQuads(c *call, t task, describe func(context.Context) relrdf.Change) error {
	return c.run(t, func(ctx context.Context) error {
		change := describe(ctx)
		change.User, change.Temp = c.who.Name, c.server.config.Limits.QueryTemp
		summary, err := c.target().Quads().Change(ctx, change)
		if err == nil {
			reportChange(c, summary.Inserted, summary.Deleted)
		}
		return err
	})
}
