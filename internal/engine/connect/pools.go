package connect

import (
	"errors"
	"io/fs"
	"os"
	"sync"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
)

// Pools keeps one pool of connections for each URL. The zero value is ready, and is safe for concurrent use.
type Pools struct {
	mu     sync.Mutex
	byURL  map[string]pool
	closed bool
}

type pool struct {
	*dialect.DB
	// file is the one that the pool has open. It is nil for a server.
	file fs.FileInfo
}

// Get returns the pool for a URL. If there is none, it calls open without holding its lock, so that a slow server does
// not hold up the others.
func (p *Pools) Get(url string, open func() (*dialect.DB, error)) (*dialect.DB, error) {
	p.mu.Lock()
	connection := p.find(url)
	p.mu.Unlock()
	if connection != nil {
		return connection, nil
	}
	file := fileAt(url)
	connection, err := open()
	if err != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.closed {
		return nil, errors.Join(errors.New("the database is closed"), connection.Close())
	}
	if earlier := p.find(url); earlier != nil {
		return earlier, connection.Close()
	}
	if p.byURL == nil {
		p.byURL = map[string]pool{}
	}
	p.byURL[url] = pool{connection, file}
	return connection, nil
}

// find returns the pool for a URL, or nil. It closes a pool whose file was deleted or replaced, since that would read
// stale data and lose what it writes. The caller holds the lock.
func (p *Pools) find(url string) *dialect.DB {
	found := p.byURL[url]
	if found.file != nil && !os.SameFile(found.file, fileAt(url)) {
		delete(p.byURL, url)
		_ = found.Close()
		return nil
	}
	return found.DB
}

// fileAt returns nil unless a URL names a file that exists.
func fileAt(url string) (file fs.FileInfo) {
	if path, isFile := backends.File(url); isFile {
		file, _ = os.Stat(path)
	}
	return file
}

// Retain closes the pools whose URLs are no longer wanted. Their transactions go on.
func (p *Pools) Retain(wanted func(url string) bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for url, found := range p.byURL {
		if !wanted(url) {
			delete(p.byURL, url)
			_ = found.Close()
		}
	}
}

// Close closes all pools, and makes Get fail from now on.
func (p *Pools) Close() (err error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, found := range p.byURL {
		err = errors.Join(err, found.Close())
	}
	p.byURL, p.closed = nil, true
	return err
}
