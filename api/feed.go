package api

import (
	"cmp"
	"encoding/xml"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"
)

const (
	atomType    = "application/atom+xml"
	feedEntries = 50
)

type atomFeed struct {
	XMLName xml.Name    `xml:"http://www.w3.org/2005/Atom feed"`
	ID      string      `xml:"id"`
	Title   string      `xml:"title"`
	Updated time.Time   `xml:"updated"`
	Link    atomLink    `xml:"link"`
	Author  string      `xml:"author>name"`
	Entries []atomEntry `xml:"entry"`
}

type atomLink struct {
	Rel  string `xml:"rel,attr"`
	Href string `xml:"href,attr"`
}

type atomEntry struct {
	ID      string    `xml:"id"`
	Title   string    `xml:"title"`
	Updated time.Time `xml:"updated"`
	Author  string    `xml:"author>name"`
	Content string    `xml:"content"`
}

func showFeed(c *call) error {
	loads, err := c.store.History(c.ctx, feedEntries)
	if err != nil {
		return err
	}
	updates, err := c.store.Updates(c.ctx, feedEntries)
	if err != nil {
		return err
	}
	created, address := c.store.Info().Created, c.storeURL("/feed")
	feed := atomFeed{
		ID: address, Title: "Changes to " + c.store.Name(), Updated: created.UTC(),
		Link: atomLink{"self", address}, Author: "relrdf",
	}
	add := func(kind string, id int64, at time.Time, user, content string) {
		feed.Entries = append(feed.Entries, atomEntry{
			// A later store of the same name counts from 1 again.
			ID:    fmt.Sprintf("%s#%d-%s-%d", address, created.UnixMilli(), strings.ToLower(kind), id),
			Title: fmt.Sprintf("%s %d", kind, id), Updated: at.UTC(),
			Author: cmp.Or(user, feed.Author), Content: content,
		})
	}
	for _, load := range loads {
		names := make([]string, len(load.Sources))
		for i, input := range load.Sources {
			names[i] = input.Name
		}
		content := fmt.Sprintf("%d quads read, %d new, from %s", load.Read, load.New, shown(strings.Join(names, ", ")))
		add("Load", load.ID, load.Started.Add(load.Duration), load.User, content)
		if !load.Unloaded.IsZero() {
			add("Unload", load.ID, load.Unloaded, "", fmt.Sprintf("Load %d was taken back", load.ID))
		}
	}
	for _, update := range updates {
		content := fmt.Sprintf("%d quads inserted, %d deleted", update.Inserted, update.Deleted)
		add("Update", update.ID, update.Started.Add(update.Duration), update.User, content)
	}
	slices.SortStableFunc(feed.Entries, func(a, b atomEntry) int { return b.Updated.Compare(a.Updated) })
	if feed.Entries = feed.Entries[:min(len(feed.Entries), feedEntries)]; len(feed.Entries) > 0 {
		feed.Updated = feed.Entries[0].Updated
	}
	document, err := xml.MarshalIndent(feed, "", "  ")
	if err != nil {
		return err
	}
	return c.send(http.StatusOK, atomType, slices.Concat([]byte(xml.Header), document, []byte("\n")))
}
