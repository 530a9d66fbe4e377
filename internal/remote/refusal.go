package remote

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
)

// markup matches the parts of an HTML page that are not its text.
var markup = regexp.MustCompile(`(?is)<(head|script|style)\b.*?</(head|script|style)>|<[^>]*>`)

// checkResponse refuses a failure, and an answer that its server marks as incomplete.
func checkResponse(response *http.Response) error {
	// Virtuoso cuts an answer at its limits on rows and time, and says so only in these headers.
	header := response.Header
	switch {
	case header.Get("X-SPARQL-MaxRows") != "":
		return fmt.Errorf("the server cut its answer at its limit of %.20q rows; make the pattern more selective",
			header.Get("X-SPARQL-MaxRows"))
	case header.Get("X-SQL-State") == "S1TAT", header.Get("X-SPARQL-Anytime") != "":
		return fmt.Errorf("the server ran out of time, and cut its answer%s", quoted(header.Get("X-SQL-Message")))
	case response.StatusCode == http.StatusOK:
		return nil
	}
	const mostBytes = 16 << 10
	body, _ := io.ReadAll(io.LimitReader(response.Body, mostBytes)) // the status tells enough without it
	text := string(body)
	if strings.Contains(header.Get("Content-Type"), "html") {
		text = markup.ReplaceAllString(text, " ")
	}
	code := response.StatusCode
	return fmt.Errorf("the server answered %d %s%s", code, http.StatusText(code), quoted(text))
}

// quoted shortens and quotes text from another server, so that it can safely follow a message.
func quoted(text string) string {
	if text = strings.Join(strings.Fields(text), " "); text == "" {
		return ""
	}
	return fmt.Sprintf(": %.500q", text)
}

// Blame classifies an error of Select or Read. It matches fault.ErrInvalid if the place is not allowed, and otherwise
// fault.ErrRemote, unless a local temporary file failed.
func Blame(err error) error {
	switch {
	case errors.Is(err, ErrNotAllowed):
		return fault.Invalid(err)
	case errors.As(err, new(*fs.PathError)): // one of our temporary files
		return err
	}
	return fault.Mark(err, fault.ErrRemote)
}
