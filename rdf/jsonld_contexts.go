package rdf

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/piprate/json-gold/ld"

	"github.com/relrdf/relrdf/internal/iri"
)

const (
	contextTimeout = 30 * time.Second
	maxContexts    = 100 // read for one document
	maxRedirects   = 10
)

// contextLoader reads the JSON-LD contexts that the user allows, each once.
type contextLoader struct {
	allowed []string
	limits  limits
	loaded  map[string]any // by URL; nil while a context's own includes are read
	err     error
}

// LoadDocument implements ld.DocumentLoader.
func (l *contextLoader) LoadDocument(address string) (*ld.RemoteDocument, error) {
	document, err := l.load(unmask(address))
	if err != nil {
		l.err = err
		return nil, err
	}
	// The library writes into a context that is imported.
	return &ld.RemoteDocument{DocumentURL: address, Document: ld.CloneDocument(document)}, nil
}

// load also loads the contexts that this one includes, since json-gold would
// follow a cycle until the stack overflows.
func (l *contextLoader) load(address string) (any, error) {
	address = ld.Resolve(address, address) // as the library will spell it
	u, err := url.Parse(address)
	if err != nil {
		return nil, errors.New("a JSON-LD context's address is not a URL")
	}
	if document, seen := l.loaded[address]; document != nil {
		return document, nil
	} else if seen {
		return nil, fmt.Errorf("JSON-LD context %s includes itself", u.Redacted())
	}
	if len(l.loaded) == maxContexts {
		return nil, fmt.Errorf("the document uses more than the limit of %d JSON-LD contexts", maxContexts)
	}
	l.loaded[address] = nil
	document, err := l.read(u)
	if err != nil {
		return nil, fmt.Errorf("JSON-LD context %s: %w", u.Redacted(), err)
	}
	for _, member := range members(document["@context"]) {
		if included, ok := member.(string); ok {
			if _, err := l.load(unmask(included)); err != nil {
				return nil, err
			}
		}
	}
	l.loaded[address] = document
	return document, nil
}

func (l *contextLoader) read(u *url.URL) (map[string]any, error) {
	body, final, err := l.open(u)
	if err != nil {
		return nil, err
	}
	defer func() { _ = body.Close() }()
	value, err := readJSON(body, l.limits)
	if err != nil {
		return nil, err
	}
	document, _ := value.(map[string]any)
	if _, ok := document["@context"]; !ok {
		return nil, errors.New("it has no @context")
	}
	resolveContextReferences(document, final)
	return document, nil
}

// resolveContextReferences makes the addresses of other contexts absolute;
// json-gold would resolve them against the main document's base.
func resolveContextReferences(object map[string]any, base *url.URL) {
	for key, value := range object {
		values := members(value)
		for i, member := range values {
			switch member := member.(type) {
			case map[string]any:
				resolveContextReferences(member, base)
			case string:
				if key != "@context" && key != "@import" {
					continue
				}
				if u, err := base.Parse(unmask(member)); err == nil {
					values[i] = u.String()
				}
			}
		}
		if _, single := value.(string); single {
			object[key] = values[0]
		}
	}
}

var errContextNotAllowed = errors.New("it is not among the allowed contexts; allow its URL, or put the context in the document")

// permit returns the entry of the allowed list that covers u.
func (l *contextLoader) permit(u *url.URL) (*url.URL, error) {
	climbs := slices.ContainsFunc(strings.FieldsFunc(u.Path, func(r rune) bool { return r == '/' || r == '\\' }),
		func(segment string) bool { return segment == ".." || strings.HasPrefix(segment, "..;") })
	path := "/" + strings.TrimPrefix(u.Path, "/")
	for _, allowed := range l.allowed {
		entry, err := url.Parse(allowed)
		if err != nil || climbs || u.Opaque != "" || entry.Scheme != u.Scheme || !strings.EqualFold(entry.Host, u.Host) {
			continue
		}
		if strings.HasSuffix(allowed, "/") && entry.RawQuery == "" && strings.HasPrefix(path, entry.Path) ||
			path == "/"+strings.TrimPrefix(entry.Path, "/") && u.RawQuery == entry.RawQuery {
			return entry, nil
		}
	}
	return nil, errContextNotAllowed
}

// open returns a context's text and the URL that it really came from.
func (l *contextLoader) open(u *url.URL) (io.ReadCloser, *url.URL, error) {
	entry, err := l.permit(u)
	if err != nil {
		return nil, nil, err
	}
	if u.Scheme == "file" {
		file, err := openContextFile(u, entry)
		return file, u, err
	}
	for range maxRedirects {
		response, err := getContext(u)
		if err != nil {
			return nil, nil, err
		}
		next := elsewhere(response)
		if next == "" && response.StatusCode == http.StatusOK {
			return response.Body, u, nil
		}
		_ = response.Body.Close()
		if next == "" {
			return nil, nil, fmt.Errorf("the server answered with status %d", response.StatusCode)
		}
		if u, err = u.Parse(next); err != nil {
			return nil, nil, errors.New("the server redirected to a bad URL")
		}
		if _, err := l.permit(u); err != nil {
			return nil, nil, fmt.Errorf("redirected to %s: %w", u.Redacted(), err)
		}
	}
	return nil, nil, fmt.Errorf("more than %d redirects", maxRedirects)
}

// openContextFile does not follow a symbolic link out of an allowed folder.
func openContextFile(u, entry *url.URL) (*os.File, error) {
	path, err := iri.ToPath(u.String())
	if err != nil {
		return nil, err
	}
	if !strings.HasSuffix(entry.Path, "/") {
		return os.Open(path)
	}
	folder, err := iri.ToPath(entry.String())
	if err != nil {
		return nil, err
	}
	name, err := filepath.Rel(folder, path)
	if err != nil {
		return nil, err
	}
	return os.OpenInRoot(folder, name)
}

func getContext(u *url.URL) (*http.Response, error) {
	request, err := http.NewRequest(http.MethodGet, u.String(), nil)
	if err != nil {
		return nil, err
	}
	request.Header.Set("Accept", "application/ld+json, application/json;q=0.9")
	client := http.Client{
		Timeout:       contextTimeout,
		CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
	}
	return client.Do(request)
}

// elsewhere returns where a response says that the context is, or "". Besides
// redirecting, a server may send a web page with a link to it, as schema.org does.
func elsewhere(response *http.Response) string {
	if response.StatusCode/100 == 3 {
		return response.Header.Get("Location")
	}
	if strings.Contains(response.Header.Get("Content-Type"), "json") {
		return ""
	}
	for _, link := range ld.ParseLinkHeader(strings.Join(response.Header.Values("Link"), ","))["alternate"] {
		if link["type"] == JSONLD.MediaType() {
			return link["target"]
		}
	}
	return ""
}
