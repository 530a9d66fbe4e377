package sqlserver

import (
	"encoding/binary"
	"io"
	"net"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect"
)

func TestSQLServerRefusesByNameTheLoginsThatItLacks(t *testing.T) {
	const url = "sqlserver://someone:secret@127.0.0.1?database=d&"
	for options, name := range map[string]string{
		"fedauth=ActiveDirectoryPassword":          "fedauth",
		"FedAuth=ActiveDirectoryDefault":           "fedauth",
		"authenticator=krb5":                       "authenticator",
		"authenticator=krb5&krb5-realm=secret.org": "krb5-realm",
		"krb5-keytabfile=/etc/secret.keytab":       "krb5-keytabfile",
	} {
		_, err := parseURL(url + options)
		if err == nil || !strings.Contains(err.Error(), "option "+name) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s gave %v", options, err)
		}
	}
	const ntlm = "sqlserver://DOMAIN%5Csomeone:secret@127.0.0.1?database=d&authenticator=ntlm"
	if _, err := parseURL(ntlm); err != nil {
		t.Errorf("NTLM gave %v", err)
	}
}

// The mock answers the first message of TDS, in which both sides say whether they encrypt, and hangs up.
func TestSQLServerIsAskedToEncryptEverything(t *testing.T) {
	const encryption, loginOnly, everything, unsupported = 1, 0, 1, 2
	const header, option = 8, 5
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	asked := make(chan []byte)
	go func() {
		var wishes []byte
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			packet := make([]byte, 4096)
			if _, err := io.ReadAtLeast(conn, packet, header); err == nil {
				body := packet[header:]
				i := 0
				for body[i] != encryption {
					i += option
				}
				wishes = append(wishes, body[binary.BigEndian.Uint16(body[i+1:])])
				_, _ = conn.Write([]byte{4, 1, 0, 15, 0, 0, 1, 0, encryption, 0, 6, 0, 1, 0xff, unsupported})
			}
			_ = conn.Close()
		}
		asked <- wishes
	}()
	address := "sqlserver://someone:secret@" + listener.Addr().String() + "?database=d"
	if _, err := (Backend{}).Open(address, dialect.ReadWrite); err == nil {
		t.Error("the mock cannot sign anyone in")
	}
	_ = listener.Close()
	if got := slices.Compact(<-asked); !slices.Equal(got, []byte{everything, loginOnly}) {
		t.Errorf("the client's wishes were %v", got)
	}
}
