package remote

import (
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

const document = "<s> <p> <o> ."

// site serves document at any path, and an answer to any query. The parameter
// "status" sets the status, and "to" the place of a redirect.
type site struct {
	*httptest.Server
	requests atomic.Int64
}

func newSite(t *testing.T) *site {
	s := &site{}
	s.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.requests.Add(1)
		switch status, _ := strconv.Atoi(r.FormValue("status")); {
		case r.URL.Path == "/loop":
			http.Redirect(w, r, "/loop", http.StatusFound)
		case status != 0:
			w.Header().Set("Location", r.FormValue("to"))
			w.WriteHeader(status)
		case r.FormValue("query") != "":
			w.Header().Set("Content-Type", "application/sparql-results+json")
			fmt.Fprintf(w, `{"head":{"vars":["q"]},"results":{"bindings":[{"q":{"type":"literal","value":%q}}]}}`,
				r.FormValue("query"))
		default:
			w.Header().Set("Content-Type", "text/turtle")
			fmt.Fprint(w, document)
		}
	}))
	t.Cleanup(s.Close)
	return s
}

func allowing(t *testing.T, places ...string) Policy {
	t.Helper()
	p, err := NewPolicy(places)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// subjectAt reads a document of one triple.
func subjectAt(t *testing.T, p Policy, iri string) (subject string, err error) {
	err = p.Read(t.Context(), iri, nil, func(q rdf.Quad) error {
		subject = q.Subject.Value
		return nil
	})
	return subject, err
}

func TestPrefixesEndAtSegments(t *testing.T) {
	s := newSite(t)
	for _, prefix := range []string{"/data", "/data/"} {
		for path, allowed := range map[string]bool{
			"/data": true, "/data/": true, "/data/a/b.ttl": true, "/data?x=/../y": true, "/d%61ta/a": true,
			"/data/a..b": true, "/data/a%2Fb": true,
			"": false, "/": false, "/database": false, "/data.ttl": false, "/Data": false, "/other/data": false,
			"/data%2Fa": false,
			"/data/..":  false, "/data/../other": false, "/data/%2e%2E/other": false, "/data/..%2Fother": false,
			"/data/..%5Cother": false, "/data/..;/other": false, "/other/../data/a": false,
		} {
			before := s.requests.Load()
			_, err := subjectAt(t, allowing(t, s.URL+prefix), s.URL+path)
			if reached := s.requests.Load() > before; reached != allowed || allowed && err != nil ||
				!allowed && !errors.Is(err, ErrNotAllowed) {
				t.Errorf("%q under %q: reached %v with the error %v, want %v", path, prefix, reached, err, allowed)
			}
		}
	}
}

func TestOtherOriginsAreRefused(t *testing.T) {
	s, other := newSite(t), newSite(t)
	for name, p := range map[string]Policy{
		"nothing":        {},
		"another port":   allowing(t, other.URL),
		"another scheme": allowing(t, strings.Replace(s.URL, "http:", "https:", 1)),
		"a folder":       allowing(t, t.TempDir()),
	} {
		_, readErr := subjectAt(t, p, s.URL)
		selectErr := p.Select(t.Context(), s.URL, "SELECT", func([]string, []rdf.Term) error { return nil })
		if !errors.Is(readErr, ErrNotAllowed) || !errors.Is(selectErr, ErrNotAllowed) || s.requests.Load() > 0 {
			t.Errorf("allowing %s: %v, %v, and %d requests", name, readErr, selectErr, s.requests.Load())
		}
	}
}

func TestRedirects(t *testing.T) {
	first, second, barred := newSite(t), newSite(t), newSite(t)
	folder := t.TempDir()
	p := allowing(t, first.URL, second.URL+"/open", folder)
	for _, status := range []int{301, 302, 307, 308} {
		via := fmt.Sprintf("%s/?status=%d&to=", first.URL, status)
		if subject, err := subjectAt(t, p, via+second.URL+"/open/doc"); err != nil || subject != second.URL+"/open/s" {
			t.Errorf("%d: got %q, %v; want the last URL as the base", status, subject, err)
		}
		var asked string
		err := p.Select(t.Context(), via+second.URL+"/open", "SELECT * {}", func(_ []string, row []rdf.Term) error {
			asked = row[0].Value
			return nil
		})
		if err != nil || asked != "SELECT * {}" {
			t.Errorf("%d: the endpoint was asked %q, %v", status, asked, err)
		}
		before := second.requests.Load()
		for _, target := range []string{barred.URL, second.URL + "/closed", second.URL + "/open/../closed",
			writeFile(t, folder, "a.ttl")} {
			if _, err := subjectAt(t, p, via+target); !errors.Is(err, ErrNotAllowed) ||
				!strings.Contains(err.Error(), "redirects to") {
				t.Errorf("%d to %s: %v", status, target, err)
			}
		}
		if barred.requests.Load() > 0 || second.requests.Load() > before {
			t.Errorf("%d: a refused redirect was followed", status)
		}
	}
	if _, err := subjectAt(t, p, first.URL+"/loop"); err == nil ||
		!strings.Contains(err.Error(), "more than 10 times") {
		t.Errorf("a loop: %v", err)
	}
}

func TestErrorStatuses(t *testing.T) {
	s := newSite(t)
	for _, status := range []int{204, 401, 404, 500} {
		_, err := subjectAt(t, allowing(t, s.URL), fmt.Sprint(s.URL, "/?status=", status))
		if want := fmt.Sprint("the server answered ", status, " ", http.StatusText(status)); err == nil ||
			err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestPasswordsStayOutOfTermsAndMessages(t *testing.T) {
	s := newSite(t)
	private := strings.Replace(s.URL, "//", "//user:s3cret@", 1)
	if subject, err := subjectAt(t, allowing(t, s.URL), private+"/doc"); err != nil || subject != s.URL+"/s" {
		t.Errorf("got %q, %v", subject, err)
	}
	for _, rest := range []string{"", "/a@b", "/%zz"} {
		if got, want := Redacted(private+rest), strings.Replace(private, "s3cret", "xxxxx", 1)+rest; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
		if got := Redacted(s.URL + rest); got != s.URL+rest {
			t.Errorf("%s became %s", s.URL+rest, got)
		}
	}
}

// writeFile writes document, and returns the file's URL.
func writeFile(t *testing.T, folder, name string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700),
		os.WriteFile(path, []byte(document), 0o600)); err != nil {
		t.Fatal(err)
	}
	return "file://" + filepath.ToSlash(path)
}

func TestFolders(t *testing.T) {
	root := t.TempDir()
	for _, name := range []string{"open/a.ttl", "open/deep/b.ttl", "opener/c.ttl", "closed.ttl"} {
		writeFile(t, root, name)
	}
	for link, target := range map[string]string{
		"in.ttl": "deep/b.ttl", "out.ttl": "../closed.ttl", "absolute.ttl": filepath.Join(root, "closed.ttl"),
		"up": "..",
	} {
		if err := os.Symlink(target, filepath.Join(root, "open", link)); err != nil {
			t.Fatal(err)
		}
	}
	t.Chdir(root)
	base := "file://" + filepath.ToSlash(root) + "/"
	for _, folder := range []string{"open", filepath.Join(root, "open"), base + "open/"} {
		for name, want := range map[string]error{
			"open/a.ttl": nil, "open/deep/b.ttl": nil, "open/in.ttl": nil, "open/missing.ttl": fs.ErrNotExist,
			"closed.ttl": ErrNotAllowed, "missing.ttl": ErrNotAllowed, "opener/c.ttl": ErrNotAllowed,
			"open/../closed.ttl": ErrNotAllowed, "open/%2e%2e/closed.ttl": ErrNotAllowed,
			"open/out.ttl": ErrNotAllowed, "open/absolute.ttl": ErrNotAllowed, "open/up/closed.ttl": ErrNotAllowed,
		} {
			if subject, err := subjectAt(t, allowing(t, folder), base+name); !errors.Is(err, want) ||
				(subject != "") != (want == nil) {
				t.Errorf("%s in %s: got %q, %v; want %v", name, folder, subject, err, want)
			}
		}
	}
	if _, err := subjectAt(t, allowing(t, "open", root), base+"open/out.ttl"); err != nil {
		t.Errorf("a link within the second folder: %v", err)
	}
	if _, err := subjectAt(t, Policy{}, base+"open/a.ttl"); !errors.Is(err, ErrNotAllowed) {
		t.Errorf("by default: %v", err)
	}
}

func TestFaultyPlacesAreRefused(t *testing.T) {
	for _, place := range []string{"", "http://", "ftp://", "file://", "file://data", "file:data"} {
		if _, err := NewPolicy([]string{place}); err == nil {
			t.Errorf("%q was accepted", place)
		}
	}
}
