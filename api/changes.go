package api

import (
	"context"
	"errors"
	"io"
	"mime"
	"net/http"
	"slices"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/engine/feed"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

const (
	// followersPerPlace bounds the streams that follow a change log. They have places of their own, since they never
	// end and are mostly idle.
	followersPerPlace = 4
	// rightsLife is how long a stream trusts credentials that may expire.
	rightsLife = time.Minute
)

var patchTypes = mediaTypes{rdf.PatchMediaType}

type changeLogSetting struct {
	Keep string `json:"keep" jsonschema:"How long each commit is kept, such as 7d or 12h; off deletes the log"`
}

func changeRoutes() []route {
	const log = storePath + "/change-log"
	setting := editable{readChangeLog, relrdf.ChangeLog{}}
	return []route{
		on("GET", log, wholeStoreReader, setting.show(),
			"getChangeLog", "Describe a store's change log, and its position in that of its leader"),
		on("PATCH", log, storeAdmin, setting.change(takes(smallBody, changeChangeLog)),
			"changeChangeLog", "Set how long a store keeps its changes"),
		on("GET", storePath+"/changes", storeFollower, sends(patchTypes, sendChanges),
			"getChanges", "Stream the change log as RDF Patch",
			parameter{name: "since", description: "The position after which to start: a number, a patch's id, " +
				"or none for the full state. By default all that is kept"},
			parameter{name: "follow", description: "Goes on sending commits as they happen", flag: true}),
		on("POST", storePath+"/patch", storeWriter, gives(applyPatch).taking(patchTypes),
			"patch", "Apply an RDF Patch, each transaction all or nothing",
			parameter{name: "force", description: "Applies it wherever the store stands", flag: true}),
	}
}

// readChangeLog gives a version that a change must match only in the setting, since the positions move all the time.
func readChangeLog(c *call) (resource, error) {
	log, err := c.store.ChangeLog(c.ctx)
	return resource{value: log, version: versionOf(log.Keep) + variantMark + versionOf(log)}, err
}

func changeChangeLog(c *call, setting changeLogSetting) error {
	keep, err := feed.ParseKeep(setting.Keep)
	if err != nil {
		return badRequestf("keep is %v", err)
	}
	return c.store.KeepChanges(c.ctx, keep)
}

func sendChanges(c *call) (err error) {
	for name := range c.query {
		if name != "since" && name != "follow" { // A misspelled position must not pass for the default.
			return badRequestf("unknown parameter %.40q; the parameters are since and follow", name)
		}
	}
	options := relrdf.ChangesOptions{Since: c.query.Get("since")}
	if c.query.Has("since") && options.Since == "" {
		return badRequestf("the parameter since is empty")
	} else if options.Follow, err = flag(c.query, "follow"); err != nil {
		return err
	}
	err = c.run(task{kind: "feed", follows: options.Follow}, func(ctx context.Context) error {
		ctx, stop := context.WithCancelCause(ctx)
		defer stop(nil)
		if options.Follow {
			defer context.AfterFunc(c.server.closing, func() { stop(errShutdown) })()
			c.w.Header().Set("X-Accel-Buffering", "no") // nginx would hold the commits back
		}
		return stopCause(ctx, c.stream(ctx, rdf.PatchMediaType, func(w io.Writer) error {
			if options.Follow {
				w = &followerStream{answerStream: w.(*answerStream), checked: time.Now()}
			}
			_, err := c.store.Changes(ctx, w, options)
			return err
		}))
	})
	if errors.Is(err, relrdf.ErrPosition) {
		return problemf(http.StatusGone, "%v", err)
	} else if options.Follow && c.w.status != 0 && c.ctx.Err() != nil && errors.Is(err, context.Canceled) {
		return nil // Leaving is how a client stops following.
	}
	return err
}

// followerStream is an answer that never ends. So it makes sure of its reader's rights before each part.
type followerStream struct {
	*answerStream
	checked time.Time
}

func (s *followerStream) Write(p []byte) (int, error) {
	c, now := s.c, time.Now()
	state, err := c.server.accounts.State(s.ctx)
	if err != nil {
		return 0, err
	}
	expired := !c.credentialsEnd.IsZero() && now.After(c.credentialsEnd)
	if state != c.state || expired || now.Sub(s.checked) > rightsLife {
		again := &call{server: c.server, w: c.w, r: c.r, ctx: s.ctx, crossSite: c.crossSite}
		if err := again.admit(storeFollower); err != nil {
			return 0, err
		}
		_, before := c.rightsOn(c.name())
		if _, after := again.rightsOn(c.name()); !slices.Equal(before, after) {
			return 0, problemf(http.StatusForbidden, "the graphs that the reader may see have changed")
		}
		c.state, s.checked = again.state, now
	}
	return s.answerStream.Write(p)
}

// applyPatch waits until the whole body has arrived, so that a slow client never keeps other writers waiting.
func applyPatch(c *call) (summary relrdf.PatchSummary, err error) {
	mediaType, _, _ := mime.ParseMediaType(c.r.Header.Get("Content-Type"))
	if mediaType != rdf.PatchMediaType && !slices.Contains(vagueTypes, mediaType) {
		return summary, problemf(http.StatusUnsupportedMediaType, "the body must be %s, not %.80s",
			rdf.PatchMediaType, mediaType)
	}
	options := relrdf.PatchOptions{Name: "request body", User: c.who.Name}
	if options.Force, err = flag(c.query, "force"); err != nil {
		return summary, err
	}
	body, err := quota.CreateTemp(nil, c.server.config.SpoolFolder, "relrdf-body-")
	if err != nil {
		return summary, err
	}
	defer body.Close()
	size, err := io.Copy(body, c.body(c.server.config.Limits.UploadBytes))
	if err != nil {
		return summary, err
	}
	return compute(c, task{kind: "patch", writes: true}, func(ctx context.Context) (relrdf.PatchSummary, error) {
		return c.store.Patch(ctx, io.NewSectionReader(body, 0, size), options)
	})
}
