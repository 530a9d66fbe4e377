package web_test

import (
	"context"
	_ "embed"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/cdproto/page"
	"github.com/chromedp/chromedp"

	"github.com/relrdf/relrdf/api"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
	"github.com/relrdf/relrdf/web"
)

const (
	adminToken = "the administrator's token in tests"
	password   = "a password for tests"
	// patience only ends a test that has failed.
	patience = 40 * time.Second
)

//go:embed testdata/probe.js
var probe string

// browser is Chromium, and a new server with no user. Controls are named by their
// labels, as in "Name" or "Relation 1 > Name", and waited for.
type browser struct {
	t      *testing.T
	ctx    context.Context
	server *api.Server
	url    string

	mutex   sync.Mutex
	errors  []string
	allowed []string
}

// newBrowser fails the test on any error in the browser's console.
func newBrowser(t *testing.T) *browser {
	t.Helper()
	program := testenv.Program(t, "chromium", "chromium-browser")
	server, err := api.New(t.Context(), api.Config{Database: testenv.SQLite(t), AdminToken: adminToken,
		SpoolFolder: t.TempDir(), Console: web.Handler()})
	if err != nil {
		t.Fatal(err)
	}
	listener := httptest.NewServer(server)
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(2*patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true),
		// Only the server can be reached.
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	allocator, stopProgram := chromedp.NewExecAllocator(context.Background(), options...)
	ctx, closeTab := chromedp.NewContext(allocator)
	b := &browser{t: t, ctx: ctx, server: server, url: listener.URL}
	t.Cleanup(func() {
		b.reportErrors()
		closeTab()
		stopProgram()
		listener.CloseClientConnections()
		listener.Close()
		b.check(server.Close())
	})
	b.do(chromedp.EmulateViewport(1280, 900))
	_, err = chromedp.Call(ctx, page.AddScriptToEvaluateOnNewDocument,
		page.AddScriptToEvaluateOnNewDocumentParams{Source: probe})
	b.check(err)
	go b.collectErrors(chromedp.Console(ctx))
	return b
}

func (b *browser) collectErrors(messages func(func(chromedp.ConsoleMessage, error) bool)) {
	for message, err := range messages {
		if err != nil {
			return
		}
		if message.Type == "error" || message.Exception != nil {
			b.mutex.Lock()
			b.errors = append(b.errors, message.Text+" at "+message.URL)
			b.mutex.Unlock()
		}
	}
}

// expectStatus tolerates what Chromium logs when a request is refused.
func (b *browser) expectStatus(status int) {
	b.allowed = append(b.allowed, fmt.Sprintf("responded with a status of %d", status))
}

func (b *browser) reportErrors() {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	for _, message := range b.errors {
		if !slices.ContainsFunc(b.allowed, func(part string) bool { return strings.Contains(message, part) }) {
			b.t.Errorf("error in the console: %s", message)
		}
	}
}

func (b *browser) check(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	b.check(chromedp.Do(b.ctx, steps...))
}

// rest sends a request as the administrator, and returns the body of its success.
func (b *browser) rest(method, path, contentType, body string) string {
	b.t.Helper()
	request, err := http.NewRequestWithContext(b.t.Context(), method, b.url+path, strings.NewReader(body))
	b.check(err)
	request.Header.Set("Authorization", "Bearer "+adminToken)
	request.Header.Set("Content-Type", contentType)
	response, err := http.DefaultClient.Do(request)
	b.check(err)
	defer response.Body.Close()
	text, err := io.ReadAll(response.Body)
	if b.check(err); response.StatusCode >= http.StatusMultipleChoices {
		b.t.Fatalf("%s %s: %s", method, path, text)
	}
	return string(text)
}

// createStore makes a store that holds a TriG document.
func (b *browser) createStore(name, trig string) {
	b.t.Helper()
	b.rest("POST", "/api/v1/stores", "application/json", fmt.Sprintf(`{"name": %q, "trackSources": true}`, name))
	if trig != "" {
		b.rest("POST", "/stores/"+name+"/data", "application/trig", trig)
	}
}

// signIn creates a user, and signs in through the form.
func (b *browser) signIn(name string, admin bool) {
	b.t.Helper()
	b.rest("POST", "/api/v1/users", "application/json",
		fmt.Sprintf(`{"name": %q, "password": %q, "admin": %v}`, name, password, admin))
	b.open("/")
	b.fill("User name", name)
	b.fill("Password", password)
	b.click("Sign in")
	b.see("Sign out")
}

// open goes to a path of the server, or to a page of the console such as "#/users".
func (b *browser) open(place string) {
	b.t.Helper()
	if strings.HasPrefix(place, "#") {
		evaluate[string](b, "location.hash = "+quote(place))
	} else {
		b.do(chromedp.Navigate(b.url + place))
	}
	b.settle()
}

func quote(text string) string {
	quoted, _ := json.Marshal(text)
	return string(quoted)
}

// evaluate returns the value of JavaScript.
func evaluate[T any](b *browser, script string) T {
	b.t.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](script, chromedp.EvalAwaitPromise))
	b.check(err)
	return value
}

// until waits for JavaScript to be true. An error is no failure, since the page may be changing.
func (b *browser) until(script string) {
	b.t.Helper()
	for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(30 * time.Millisecond) {
		if holds, _ := chromedp.Run(b.ctx,
			chromedp.Evaluate[bool]("(async () => !!(await ("+script+")))()", chromedp.EvalAwaitPromise)); holds {
			return
		}
	}
	b.t.Fatalf("never true: %s\nThe page shows:\n%.3000s", script, b.text())
}

func (b *browser) settle() {
	b.t.Helper()
	b.until("probe.settled()")
}

func (b *browser) text() string { return evaluate[string](b, "document.body.innerText") }

// see waits for the page to show text, and gone for it not to.
func (b *browser) see(text string) {
	b.t.Helper()
	b.until("probe.shows(" + quote(text) + ")")
}

func (b *browser) gone(text string) {
	b.t.Helper()
	b.until("!probe.shows(" + quote(text) + ")")
}

// has reports whether a control can be used now.
func (b *browser) has(label string) bool {
	b.t.Helper()
	return evaluate[bool](b, "!!probe.find("+quote(label)+")")
}

// click uses the mouse.
func (b *browser) click(label string) {
	b.t.Helper()
	for range 5 {
		b.until("probe.point = probe.centre(" + quote(label) + ")")
		point := evaluate[[]float64](b, "probe.point")
		b.do(chromedp.MouseClickXY(point[0], point[1]))
		b.settle()
		if missed, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("probe.missed()")); !missed {
			return
		}
	}
	b.t.Fatalf("%s cannot be clicked", label)
}

// fill replaces the text of a field or an editor.
func (b *browser) fill(label, text string) {
	b.t.Helper()
	b.until("probe.select(" + quote(label) + ")")
	b.settle()
	_, err := chromedp.Call(b.ctx, input.InsertText, input.InsertTextParams{Text: text})
	b.check(err)
	b.settle()
}

// choose picks an option of a list, by its value or its text.
func (b *browser) choose(label, option string) {
	b.t.Helper()
	b.until("probe.choose(" + quote(label) + ", " + quote(option) + ")")
	b.settle()
}

// press takes characters, and the keys of chromedp's package kb.
func (b *browser) press(keys string, modifiers ...chromedp.Modifier) {
	b.t.Helper()
	b.do(chromedp.KeyEvent(keys, chromedp.KeyModifiers(modifiers...)))
	b.settle()
}

func (b *browser) upload(label string, files ...string) {
	b.t.Helper()
	for i, file := range files {
		var err error
		files[i], err = filepath.Abs(file)
		b.check(err)
	}
	find := "probe.find(" + quote(label) + ")"
	b.until(find)
	b.do(chromedp.SetUploadFiles(chromedp.JSPath(find), files))
	b.settle()
}

// audit checks, in a narrow and a wide window, that every control has a label and
// can be reached by keyboard, and that the page does not scroll sideways.
func (b *browser) audit() {
	b.t.Helper()
	b.gone("Loading…")
	for _, width := range []int64{400, 1280} {
		b.do(chromedp.EmulateViewport(width, 900))
		b.settle()
		for _, fault := range evaluate[[]string](b, "probe.audit()") {
			b.t.Errorf("%s at %d pixels: %s", evaluate[string](b, "location.hash"), width, fault)
		}
	}
}
