package wire

import (
	"io"
	"net"
	"net/url"
	"strings"
	"testing"
)

func TestCountsEachWaitForAnAnswer(t *testing.T) {
	server, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	go func() { // It answers every two bytes with the same two, in two packets.
		conn, err := server.Accept()
		for pair := make([]byte, 2); err == nil; {
			if _, err = io.ReadFull(conn, pair); err == nil {
				_, _ = conn.Write(pair[:1])
				_, err = conn.Write(pair[1:])
			}
		}
	}()
	p, err := Start("db://user:secret@"+server.Addr().String()+"/name?a=b", 1)
	if err != nil {
		t.Fatal(err)
	}
	through, _ := url.Parse(p.URL)
	if p.URL != "db://user:secret@"+through.Host+"/name?a=b" {
		t.Errorf("got the URL %s", p.URL)
	}
	conn, err := net.Dial("tcp", through.Host)
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	answer := make([]byte, 2)
	for want := int64(1); want <= 3; want++ {
		_, _ = conn.Write([]byte("a"))
		_, _ = conn.Write([]byte("b"))
		if _, err := io.ReadFull(conn, answer); err != nil || string(answer) != "ab" || p.RoundTrips() != want {
			t.Fatalf("got %q, %v after %d round trips, want %d", answer, err, p.RoundTrips(), want)
		}
	}
	p.Close()
	if _, err := conn.Read(answer); err == nil {
		t.Error("the connection outlives the proxy")
	}
}

func TestRefusesAURLWithoutAPort(t *testing.T) {
	for _, address := range []string{"file.db", "db://user:secret@host/name", "db://user:secret@host:port/name"} {
		if _, err := Start(address, 0); err == nil || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s: %v", address, err)
		}
	}
}
