package harness

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// Endpoint returns an Asker that sends queries to a SPARQL endpoint over one connection. The token may be empty.
func Endpoint(address, token string) Asker { return endpoint(address, token, "query") }

// UpdateEndpoint is Endpoint for updates.
func UpdateEndpoint(address, token string) Asker { return endpoint(address, token, "update") }

func endpoint(address, token, parameter string) Asker {
	client := &http.Client{Transport: &http.Transport{DisableCompression: true}}
	return func(ctx context.Context, query string) ([]byte, time.Duration, error) {
		form := strings.NewReader(url.Values{parameter: {query}}.Encode())
		request, err := http.NewRequestWithContext(ctx, http.MethodPost, address, form)
		if err != nil {
			return nil, 0, err
		}
		request.Header.Set("Content-Type", "application/x-www-form-urlencoded")
		request.Header.Set("Accept", "application/sparql-results+json")
		if token != "" {
			request.Header.Set("Authorization", "Bearer "+token)
		}
		start := time.Now()
		response, err := client.Do(request)
		if err != nil {
			return nil, 0, err
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		elapsed := time.Since(start)
		if err == nil && response.StatusCode >= http.StatusMultipleChoices {
			err = fmt.Errorf("%s: %.500s", response.Status, body)
		}
		return body, elapsed, err
	}
}
