package api

import (
	"bytes"
	"cmp"
	"errors"
	"io"
	"mime"
	"mime/multipart"
	"net/http"
	"slices"
	"strings"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/rdf"
)

const (
	multipartType = "multipart/form-data"
	maxParts      = 10_000
	maxFieldBytes = 16 << 20
)

var uploadTypes = append(graphOffers.registered(), multipartType, "application/octet-stream")

// vagueTypes are media types that clients send for files of any format, so the format is detected from the content.
var vagueTypes = []string{
	"", "application/octet-stream", formType, "text/plain", "application/xml", "text/xml", jsonType,
	"application/gzip", "application/x-gzip", "application/zip", "application/zstd", "application/x-bzip2",
	"application/x-xz",
}

// formatOf returns the format of a media type, or "" if the content has to tell.
func formatOf(mediaType string) (rdf.Format, error) {
	if slices.Contains(vagueTypes, mediaType) {
		return "", nil
	} else if mediaType == "text/n3" {
		return rdf.Turtle, nil
	}
	format, err := rdf.FormatOfMediaType(mediaType)
	if err != nil {
		return "", problemf(http.StatusUnsupportedMediaType,
			"%.80s is not an RDF format; leave the Content-Type out to have the content tell", mediaType)
	}
	return format, nil
}

// eachDocument calls take with the body, or with each part of a multipart body. Parts that are JSON-LD contexts go into
// contexts instead.
func eachDocument(c *call, name string, contexts map[string][]byte,
	take func(name string, format rdf.Format, content io.Reader) error) error {
	body := c.body(c.server.config.Limits.UploadBytes)
	mediaType, options, _ := mime.ParseMediaType(c.r.Header.Get("Content-Type"))
	if mediaType != multipartType {
		format, err := formatOf(mediaType)
		if err != nil {
			return err
		}
		return take(name, format, body)
	}
	parts := multipart.NewReader(body, options["boundary"])
	contextBytes := 0
	for range maxParts + 1 {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a body that was cut short
			return nil
		} else if err != nil {
			return malformedParts(err)
		}
		if url, ok := strings.CutPrefix(part.FormName(), jobs.ContextPart); ok {
			if contexts[url], err = io.ReadAll(io.LimitReader(part, maxFieldBytes+1)); err != nil {
				return malformedParts(err)
			} else if contextBytes += len(contexts[url]); contextBytes > maxFieldBytes {
				return problemf(http.StatusRequestEntityTooLarge, "the contexts are larger than the limit of %d MiB",
					maxFieldBytes>>20)
			}
			continue
		}
		// Browsers guess a file's type from whatever is installed.
		mediaType, _, _ := mime.ParseMediaType(part.Header.Get("Content-Type"))
		format, _ := formatOf(mediaType)
		err = take(cmp.Or(part.FileName(), part.FormName(), name), format, part)
		if errors.Is(err, io.ErrUnexpectedEOF) {
			return malformedParts(err)
		} else if err != nil {
			return err
		}
	}
	return problemf(http.StatusRequestEntityTooLarge, "the body has more than the limit of %d parts; send an archive",
		maxParts)
}

func malformedParts(err error) error {
	if _, known := errors.AsType[*problem](err); known {
		return err
	}
	return badRequestf("the multipart body is malformed: %v", err)
}

// withDocuments calls work with the body's documents, which have the given base IRI. It waits until all have arrived,
// so that a slow client never holds the store's lock. A part that is named in fields is copied there instead.
func withDocuments(c *call, base string, fields map[string]*bytes.Buffer, work func([]relrdf.Input) error) error {
	spool, err := quota.CreateTemp(nil, c.server.config.SpoolFolder, "relrdf-body-")
	if err != nil {
		return err
	}
	defer spool.Close()
	var inputs []relrdf.Input
	var offset int64
	contexts := map[string][]byte{}
	err = eachDocument(c, "request body", contexts, func(name string, format rdf.Format, content io.Reader) error {
		if field := fields[name]; field != nil {
			_, err := field.ReadFrom(io.LimitReader(content, maxFieldBytes))
			if field.WriteByte('\n'); field.Len() > maxFieldBytes {
				return problemf(http.StatusRequestEntityTooLarge, "the field %s is larger than the limit of %d MiB",
					name, maxFieldBytes>>20)
			}
			return err
		}
		size, err := io.Copy(spool, content)
		input := relrdf.FromReader(name, io.NewSectionReader(spool, offset, size), format)
		input.Base, input.Contexts = base, contexts
		inputs = append(inputs, input)
		offset += size
		return err
	})
	if err != nil {
		return err
	}
	if len(inputs) == 0 && fields == nil { // a PUT would take this for an empty graph
		return badRequestf("the multipart body has no document")
	}
	return jobs.SuggestRemedy(work(inputs))
}
