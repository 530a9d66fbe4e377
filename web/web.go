// Package web serves the console: one page of HTML, and the scripts and styles that
// are built from src and checked in. The console is a client of the REST interface,
// so it has no rights, and no way to a store, of its own.
package web

import (
	"bytes"
	"compress/gzip"
	"crypto/rand"
	"crypto/sha256"
	"embed"
	"fmt"
	"html/template"
	"net/http"
	"path"
	"strings"
	"sync"
	"time"
)

var (
	//go:embed assets
	assetFiles embed.FS
	//go:embed page.html
	pageText string
	page     = template.Must(template.New("page").Parse(pageText))
)

// policy allows our own files alone. The nonce is for the editor's style sheet.
const policy = "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-%s'; img-src 'self'; " +
	"connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'; trusted-types 'none'"

var mediaTypes = map[string]string{
	".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8",
	".txt": "text/plain; charset=utf-8", ".svg": "image/svg+xml",
}

// Handler serves /, /signin, /setup and /assets/. It checks no credentials.
func Handler() http.Handler {
	mux := http.NewServeMux()
	mux.Handle("GET /{$}", pageWith("console.js"))
	mux.Handle("GET /signin", pageWith("signin.js"))
	mux.Handle("GET /setup", pageWith("signin.js"))
	entries, _ := assetFiles.ReadDir("assets") // it is embedded
	for _, entry := range entries {
		mux.Handle("GET /assets/"+entry.Name(), asset(entry.Name()))
	}
	return mux
}

func pageWith(script string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		nonce, header := rand.Text(), w.Header()
		header.Set("Content-Type", "text/html; charset=utf-8")
		header.Set("Content-Security-Policy", fmt.Sprintf(policy, nonce))
		// The set-up link, and the IRIs being looked at, are in the address.
		header.Set("Referrer-Policy", "same-origin")
		_ = page.Execute(w, struct{ Script, Nonce string }{script, nonce}) // the client has left
	}
}

func asset(name string) http.HandlerFunc {
	type prepared struct {
		plain, packed []byte
		tag           string
	}
	prepare := sync.OnceValue(func() prepared {
		plain, _ := assetFiles.ReadFile("assets/" + name)
		var packed bytes.Buffer
		compressor := gzip.NewWriter(&packed)
		_, _ = compressor.Write(plain) // memory does not fail
		_ = compressor.Close()
		return prepared{plain, packed.Bytes(), fmt.Sprintf(`W/"%.12x"`, sha256.Sum256(plain))}
	})
	return func(w http.ResponseWriter, r *http.Request) {
		file, header := prepare(), w.Header()
		header.Set("Content-Type", mediaTypes[path.Ext(name)])
		header.Set("Cache-Control", "no-cache")
		header.Set("ETag", file.tag)
		header.Add("Vary", "Accept-Encoding")
		content := file.plain
		if strings.Contains(r.Header.Get("Accept-Encoding"), "gzip") {
			header.Set("Content-Encoding", "gzip")
			content = file.packed
		}
		http.ServeContent(w, r, name, time.Time{}, bytes.NewReader(content))
	}
}
