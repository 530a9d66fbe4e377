package testenv

import (
	"fmt"
	"net"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

// PgBouncer runs that pooler in transaction mode, with further settings, in front of a
// PostgreSQL server. It returns the URL that leads through it.
func PgBouncer(t testing.TB, address, settings string) string {
	t.Helper()
	program := Program(t, "pgbouncer", "/usr/sbin/pgbouncer")
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	server, err := url.Parse(address)
	check(err)
	free, err := net.Listen("tcp", "127.0.0.1:0")
	check(err)
	check(free.Close())
	login := "user=" + server.User.Username()
	if password, given := server.User.Password(); given {
		login += " password=" + password
	}
	file := filepath.Join(t.TempDir(), "pgbouncer.ini")
	check(os.WriteFile(file, fmt.Appendf(nil, "[databases]\n* = host=%s port=%s %s\n[pgbouncer]\n"+
		"listen_addr = 127.0.0.1\nlisten_port = %d\nunix_socket_dir =\nauth_type = any\npool_mode = transaction\n%s\n",
		server.Hostname(), server.Port(), login, free.Addr().(*net.TCPAddr).Port, settings), 0o600))
	args := []string{"--quiet", file}
	if os.Getuid() == 0 {
		args = append(args, "--user=nobody") // it refuses to run as root
	}
	pooler := exec.Command(program, args...)
	check(pooler.Start())
	t.Cleanup(func() {
		_ = pooler.Process.Kill()
		_ = pooler.Wait()
	})
	server.Host = free.Addr().String()
	for start := time.Now(); ; time.Sleep(10 * time.Millisecond) {
		conn, err := net.Dial("tcp", server.Host)
		if err == nil {
			check(conn.Close())
			return server.String()
		} else if time.Since(start) > 30*time.Second {
			t.Fatalf("PgBouncer did not start: %v", err)
		}
	}
}
