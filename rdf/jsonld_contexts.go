package rdf

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/relrdf/relrdf/internal/iri"
	"github.com/relrdf/relrdf/internal/jsonld"
	"github.com/relrdf/relrdf/internal/redact"
	"github.com/relrdf/relrdf/internal/size"
	"github.com/relrdf/relrdf/internal/version"
)

const (
	contextTimeout = 30 * time.Second
	maxContexts    = 100 // read for one document
	maxRedirects   = 10
)

// contextLoader reads the JSON-LD contexts that the user supplies or allows, each once.
type contextLoader struct {
	options ReaderOptions
	limits  limits
	spool   *jsonld.Spool
	loaded  map[string]loadedContext
}

type loadedContext struct {
	document jsonld.Value
	url      string // that it really came from
}

// missingContext is the URL of a context that may not be read.
type missingContext string

func (missingContext) Error() string {
	return "it is not among the allowed contexts, and no copy of it was supplied"
}

func (l *contextLoader) load(address, reference string) (jsonld.Value, string, error) {
	context, ok := l.loaded[address]
	if !ok {
		if len(l.loaded) == maxContexts {
			const tooMany = "the document uses more than the limit of %d JSON-LD contexts"
			return jsonld.Value{}, "", fmt.Errorf(tooMany, maxContexts)
		}
		var err error
		if context, err = l.read(address, reference); err != nil {
			return jsonld.Value{}, "", fmt.Errorf("JSON-LD context %.300s: %w", redact.Passwords(address), err)
		}
		l.loaded[address] = context
	}
	return context.document, context.url, nil
}

func (l *contextLoader) read(address, reference string) (loadedContext, error) {
	// Documents write https://schema.org with and without its slash.
	for _, name := range []string{address, reference, address + "/", strings.TrimSuffix(address, "/")} {
		if text, ok := l.options.Contexts[name]; ok {
			return l.parse(bytes.NewReader(text), address)
		}
	}
	u, err := url.Parse(address)
	if err != nil {
		return loadedContext{}, errors.New("it is not a URL")
	}
	body, final, err := l.open(u)
	if err != nil {
		return loadedContext{}, err
	}
	defer func() { _ = body.Close() }()
	return l.parse(body, final.String())
}

func (l *contextLoader) parse(body io.Reader, address string) (_ loadedContext, err error) {
	text, err := io.ReadAll(io.LimitReader(body, int64(l.limits.context)+1))
	if err != nil {
		return loadedContext{}, err
	} else if len(text) > l.limits.context {
		return loadedContext{}, fmt.Errorf("it is larger than the limit of %s", size.Format(int64(l.limits.context)))
	}
	defer func() {
		if recovered := recover(); recovered != nil {
			err = parseOutcome(recovered)
		}
	}()
	p := newJSONParser(bytes.NewReader(text), l.spool, l.limits)
	document := p.value()
	p.requireEnd()
	return loadedContext{document, address}, nil
}

// permit returns the entry of the allowed list that covers u.
func (l *contextLoader) permit(u *url.URL) (*url.URL, error) {
	climbs := slices.ContainsFunc(strings.FieldsFunc(u.Path, func(r rune) bool { return r == '/' || r == '\\' }),
		func(segment string) bool { return segment == ".." || strings.HasPrefix(segment, "..;") })
	if climbs || u.Opaque != "" {
		return nil, missingContext(u.Redacted())
	}
	path := "/" + strings.TrimPrefix(u.Path, "/")
	for _, allowed := range l.options.AllowedContexts {
		entry, err := url.Parse(allowed)
		if err != nil || entry.Scheme != u.Scheme || !strings.EqualFold(entry.Host, u.Host) {
			continue
		}
		if strings.HasSuffix(allowed, "/") && entry.RawQuery == "" && strings.HasPrefix(path, entry.Path) ||
			path == "/"+strings.TrimPrefix(entry.Path, "/") && u.RawQuery == entry.RawQuery {
			return entry, nil
		}
	}
	return nil, missingContext(u.Redacted())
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
	request.Header.Set("User-Agent", version.UserAgent())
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
	for _, link := range linkSyntax.FindAllStringSubmatch(strings.Join(response.Header.Values("Link"), ","), -1) {
		if strings.Contains(link[2], "alternate") && strings.Contains(link[2], JSONLD.MediaType()) {
			return link[1]
		}
	}
	return ""
}

// linkSyntax matches a link's target and its parameters.
var linkSyntax = regexp.MustCompile(`<([^>]*)>([^<]*)`)
