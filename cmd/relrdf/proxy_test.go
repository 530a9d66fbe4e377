//go:build unix

package main

import (
	"bytes"
	"io"
	"net"
	"net/url"
	"sync"
	"testing"
	"time"
)

// traffic is what a client has sent, over all its connections.
type traffic struct {
	bytes, commits int
	// writing has the offsets at which its messages start, from its first request
	// for a write lock. The first committed of them lead up to its last COMMIT.
	writing   []int
	committed int
}

// cut is a place in a client's traffic: an offset, or else its nth COMMIT, which
// reaches the server or not.
type cut struct {
	offset, commit int
	delivered      bool
}

// proxy stands between one client and a test's database, on the loopback interface.
type proxy struct {
	address, server string
	listener        net.Listener

	mu    sync.Mutex
	seen  traffic
	conns []net.Conn
	// At the cut, the proxy calls strike and closes that connection.
	cut    cut
	strike func()
	struck bool
}

func newProxy(t *testing.T, address string) *proxy {
	t.Helper()
	parsed, err := url.Parse(address)
	if err != nil {
		t.Fatal(err)
	}
	p := &proxy{server: parsed.Host}
	if p.listener, err = net.Listen("tcp", "127.0.0.1:0"); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { p.close() })
	// The proxy must be able to read the statements.
	options := parsed.Query()
	switch parsed.Scheme {
	case "mysql":
		options.Set("ssl-mode", "DISABLED")
	case "sqlserver":
		options.Set("encrypt", "disable")
	default:
		options.Set("sslmode", "disable")
	}
	parsed.Host, parsed.RawQuery = p.listener.Addr().String(), options.Encode()
	p.address = parsed.String()
	return p
}

// serve starts to pass on connections. With a nil strike it never cuts one.
func (p *proxy) serve(at cut, strike func()) {
	p.cut, p.strike = at, strike
	go func() {
		for {
			client, err := p.listener.Accept()
			if err != nil {
				return
			}
			go p.relay(client)
		}
	}()
}

func (p *proxy) relay(client net.Conn) {
	defer func() { _ = client.Close() }()
	server, err := net.Dial("tcp", p.server)
	if err != nil {
		return
	}
	defer func() { _ = server.Close() }()
	p.mu.Lock()
	p.conns = append(p.conns, client, server)
	p.mu.Unlock()
	go func() {
		_, _ = io.Copy(client, server)
		// A strike comes before the client can notice anything.
		p.mu.Lock()
		defer p.mu.Unlock()
		_ = client.Close()
	}()
	for buffer := make([]byte, 32<<10); ; {
		n, err := client.Read(buffer)
		if err != nil || !p.pass(buffer[:n], client, server) {
			return
		}
	}
}

// pass reports whether the connection goes on.
func (p *proxy) pass(message []byte, client, server net.Conn) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	seen := &p.seen
	if seen.writing != nil || bytes.Contains(message, []byte("pg_advisory_xact_lock")) ||
		bytes.Contains(message, []byte("GET_LOCK")) ||
		bytes.Contains(message, []byte("E\x00x\x00c\x00l\x00u\x00s\x00i\x00v\x00e\x00'")) {
		seen.writing = append(seen.writing, seen.bytes)
	}
	isCommit := bytes.HasSuffix(bytes.TrimSuffix(message, []byte{0}), []byte("COMMIT"))
	// In SQL Server's protocol a commit is a request of its own kind, after the headers.
	const transactionManager, headers, commitRequest = 14, 30, 7
	isCommit = isCommit || len(message) > headers && message[0] == transactionManager &&
		message[headers] == commitRequest
	atCommit := isCommit && seen.commits+1 == p.cut.commit
	striking := p.strike != nil && !p.struck &&
		(atCommit || p.cut.commit == 0 && seen.bytes+len(message) > p.cut.offset)
	switch {
	case striking && !atCommit:
		message, isCommit = message[:p.cut.offset-seen.bytes], false
	case striking && !p.cut.delivered:
		message, isCommit = nil, false
	}
	if seen.bytes += len(message); isCommit {
		seen.commits, seen.committed = seen.commits+1, len(seen.writing)
	}
	if striking {
		// The client must not learn what the server answers.
		_ = client.SetWriteDeadline(time.Now())
	}
	_, err := server.Write(message)
	if striking {
		p.struck = true
		p.strike()
	}
	return err == nil && !striking
}

// hangUp closes all connections, and takes no more. It is for a strike.
func (p *proxy) hangUp() {
	_ = p.listener.Close()
	for _, conn := range p.conns {
		_ = conn.Close()
	}
}

func (p *proxy) close() (_ traffic, struck bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.hangUp()
	return p.seen, p.struck
}
