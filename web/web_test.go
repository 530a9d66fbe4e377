package web_test

import (
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/web"
)

func TestPagesLoadOnlyWhatIsEmbedded(t *testing.T) {
	handler := web.Handler()
	get := func(path string, header http.Header) *httptest.ResponseRecorder {
		request, reply := httptest.NewRequest("GET", path, nil), httptest.NewRecorder()
		request.Header = header
		handler.ServeHTTP(reply, request)
		return reply
	}
	policies := map[string]bool{}
	for _, path := range []string{"/", "/signin", "/setup"} {
		page := get(path, nil)
		policy := page.Header().Get("Content-Security-Policy")
		if !strings.HasPrefix(policy, "default-src 'none'; script-src 'self';") || strings.Contains(policy, "unsafe") ||
			policies[policy] {
			t.Errorf("%s has a lax policy, or one with a used nonce: %s", path, policy)
		}
		policies[policy] = true
		links := regexp.MustCompile(`(?:src|href)="([^"]*)"`).FindAllStringSubmatch(page.Body.String(), -1)
		if len(links) != 3 {
			t.Errorf("%s links to %v", path, links)
		}
		for _, link := range links {
			asset := get("/"+link[1], nil)
			again := get("/"+link[1], http.Header{"If-None-Match": {asset.Header().Get("ETag")}})
			if asset.Code != http.StatusOK || asset.Header().Get("Content-Type") == "" ||
				again.Code != http.StatusNotModified {
				t.Errorf("%s gives %d and then %d", link[1], asset.Code, again.Code)
			}
		}
	}
}
