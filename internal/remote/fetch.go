package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/internal/input"
	"github.com/relrdf/relrdf/internal/version"
	"github.com/relrdf/relrdf/rdf"
	"github.com/relrdf/relrdf/sparql/results"
)

const (
	maxRedirects = 10
	// maxSilence is how long a server may send nothing.
	maxSilence = 5 * time.Minute
)

// password matches also in an IRI that is no valid URL.
var password = regexp.MustCompile(`^([^/?#]*//[^/?#:]*:)[^/?#]*@`)

// Redacted returns an IRI without the password that it may hold.
func Redacted(iri string) string { return password.ReplaceAllString(iri, "${1}xxxxx@") }

// Select asks an endpoint a SELECT query, and calls visit with each row.
func (p Policy) Select(
	ctx context.Context, endpoint, query string, visit func(vars []string, row []rdf.Term) error,
) error {
	header := http.Header{
		"Content-Type": {"application/x-www-form-urlencoded"},
		"Accept":       {results.JSON.MediaType() + ", " + results.XML.MediaType() + ";q=0.9"},
	}
	body := url.Values{"query": {query}}.Encode()
	return p.request(ctx, http.MethodPost, endpoint, header, body, func(response *http.Response) error {
		format, err := results.FormatOfMediaType(response.Header.Get("Content-Type"))
		if err != nil {
			return err
		}
		reader, err := results.NewReader(response.Body, format)
		if err != nil {
			return err
		}
		if _, isBoolean := reader.Boolean(); isBoolean {
			return errors.New("the endpoint answered with a boolean instead of rows")
		}
		for {
			row, err := reader.Read()
			if errors.Is(err, io.EOF) {
				return nil
			} else if err != nil {
				return err
			}
			if err := visit(reader.Vars(), row); err != nil {
				return err
			}
		}
	})
}

// Read reads the RDF document at an IRI, or each document if it is an archive, and calls visit with each quad.
// Different documents share no blank node label. The JSON-LD keys that are ignored are counted in dropped, unless it is
// nil.
func (p Policy) Read(ctx context.Context, iri string, dropped input.DroppedKeys, visit func(rdf.Quad) error) error {
	documents := 0
	reader := input.Reader{
		Dropped: dropped,
		OnDocument: func(_ string, document *rdf.Reader) error {
			documents++
			scope := strconv.Itoa(documents) + "_"
			for quad, err := range document.All() {
				for _, term := range []*rdf.Term{&quad.Subject, &quad.Object, &quad.Graph} {
					if term.Kind == rdf.Blank {
						term.Value = scope + term.Value
					}
				}
				if err == nil {
					err = errors.Join(ctx.Err(), visit(quad))
				}
				if err != nil {
					return err
				}
			}
			return nil
		},
		// An update has no summary in which to say what it left out.
		OnSkip: func(name string) error {
			return fmt.Errorf("%s is not recognised as RDF, and LOAD skips no file of an archive", name)
		},
	}
	read := func(r io.Reader, format rdf.Format, base *url.URL) error {
		public := *base
		public.User = nil
		name := public.String()
		_, err := reader.Read(input.File{Name: name, Path: base.Path, URL: name, Format: format, Content: r})
		return err
	}
	if u, err := url.Parse(iri); err == nil && u.Scheme == "file" {
		file, err := p.openFile(u)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		return read(file, "", u)
	}
	var accepted []string
	for _, format := range rdf.Formats() {
		accepted = append(accepted, format.MediaType())
	}
	header := http.Header{"Accept": {strings.Join(accepted, ", ") + ", */*;q=0.1"}}
	return p.request(ctx, http.MethodGet, iri, header, "", func(response *http.Response) error {
		// Plain file servers know few RDF media types.
		mediaType := response.Header.Get("Content-Type")
		format, _ := rdf.FormatOfMediaType(mediaType)
		if strings.HasPrefix(mediaType, "text/plain") {
			format = ""
		}
		return read(response.Body, format, response.Request.URL)
	})
}

func (p Policy) request(
	ctx context.Context, method, target string, header http.Header, body string, use func(*http.Response) error,
) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	request, err := http.NewRequestWithContext(ctx, method, target, strings.NewReader(body))
	if err != nil {
		return errors.New("it is not a URL")
	}
	if err := p.checkURL(request.URL); err != nil {
		return err
	}
	request.Header = header
	request.Header.Set("User-Agent", version.UserAgent())
	client := http.Client{CheckRedirect: func(next *http.Request, earlier []*http.Request) error {
		if len(earlier) > maxRedirects {
			return fmt.Errorf("it redirects more than %d times", maxRedirects)
		}
		if err := p.checkURL(next.URL); err != nil {
			return fmt.Errorf("it redirects to <%s>, and %w", next.URL.Redacted(), err)
		}
		// These turn a POST into a GET without the body, which would lose the query.
		moved := next.Response.StatusCode == http.StatusMovedPermanently || next.Response.StatusCode == http.StatusFound
		if moved && earlier[len(earlier)-1].Method == http.MethodPost {
			next.URL.RawQuery = strings.TrimPrefix(next.URL.RawQuery+"&"+body, "&")
		}
		return nil
	}}
	silence := time.AfterFunc(maxSilence, func() { cancel(fmt.Errorf("the server sent nothing for %v", maxSilence)) })
	defer silence.Stop()
	response, err := client.Do(request)
	if err != nil {
		return errors.Unwrap(err) // without the URL, which the caller names
	}
	defer func() { _ = response.Body.Close() }()
	if err := checkResponse(response); err != nil {
		return err
	}
	response.Body = watchedReader{response.Body, silence}
	return use(response)
}

// watchedReader restarts a timer at each read.
type watchedReader struct {
	io.ReadCloser
	silence *time.Timer
}

func (r watchedReader) Read(buffer []byte) (int, error) {
	r.silence.Reset(maxSilence)
	return r.ReadCloser.Read(buffer)
}
