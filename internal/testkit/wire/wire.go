// Package wire stands between a program and its database server as a network would. It delays what the program sends,
// and counts the round trips. It reads no protocol, so it serves every backend, with or without TLS.
package wire

import (
	"bytes"
	"context"
	"errors"
	"net"
	"net/url"
	"sync"
	"sync/atomic"
	"time"
)

// inFlight is how many packets of one connection may be on their way.
const inFlight = 256

// Proxy listens on the loopback interface, and passes each connection on to the server.
type Proxy struct {
	// URL is the database's URL with the proxy's address in it.
	URL string

	server  string
	delay   time.Duration
	trips   atomic.Int64
	stop    context.CancelFunc
	running sync.WaitGroup
}

// Start runs a proxy for the server that a database's URL names, with its port. Each packet reaches the server after
// the delay, which may be 0. Packets that are sent together wait together.
func Start(databaseURL string, delay time.Duration) (*Proxy, error) {
	address, err := url.Parse(databaseURL)
	if err != nil || address.Port() == "" { // the parser's error would show the password
		return nil, errors.New("a proxy needs a database URL with a host and a port")
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	ctx, stop := context.WithCancel(context.Background())
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	p := &Proxy{server: address.Host, delay: delay, stop: stop}
	address.Host = listener.Addr().String()
	p.URL = address.String()
	p.running.Go(func() {
		for {
			client, err := listener.Accept()
			if err != nil {
				return
			}
			p.running.Go(func() { p.relay(ctx, client) })
		}
	})
	return p, nil
}

// RoundTrips says how often the server has begun to answer, over all connections. A round trip is counted before its
// answer reaches the program. Statements that are sent without waiting count as one, but without a delay the server
// may answer the first before the last is sent.
func (p *Proxy) RoundTrips() int64 { return p.trips.Load() }

// Close ends all connections.
func (p *Proxy) Close() {
	p.stop()
	p.running.Wait()
}

type packet struct {
	data []byte
	due  time.Time
}

func (p *Proxy) relay(ctx context.Context, client net.Conn) {
	server, err := new(net.Dialer).DialContext(ctx, "tcp", p.server)
	if err != nil {
		_ = client.Close()
		return
	}
	hangUp := func() { _, _ = client.Close(), server.Close() }
	defer context.AfterFunc(ctx, hangUp)()
	defer hangUp()

	var asked atomic.Bool
	packets := make(chan packet, inFlight)
	p.running.Go(func() {
		defer close(packets)
		eachPacket(client, func(data []byte) error {
			asked.Store(true)
			packets <- packet{bytes.Clone(data), time.Now().Add(p.delay)}
			return nil
		})
	})
	p.running.Go(func() {
		defer hangUp()
		for next := range packets {
			time.Sleep(time.Until(next.due))
			_, _ = server.Write(next.data) // the reader below notices a broken connection
		}
	})
	eachPacket(server, func(data []byte) error {
		if asked.Swap(false) {
			p.trips.Add(1)
		}
		_, err := client.Write(data)
		return err
	})
}

// eachPacket calls take with what arrives, until either fails.
func eachPacket(from net.Conn, take func([]byte) error) {
	for buffer := make([]byte, 64<<10); ; {
		n, err := from.Read(buffer)
		if err != nil || take(buffer[:n]) != nil {
			return
		}
	}
}
