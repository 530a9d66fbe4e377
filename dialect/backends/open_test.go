package backends_test

import (
	"context"
	"errors"
	"io/fs"
	"net"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/internal/fault"
)

func TestAFailureToConnectKeepsItsCauseButNotTheDriversError(t *testing.T) {
	t.Chdir(t.TempDir())
	silent := must(net.Listen("tcp", "127.0.0.1:0"))
	defer func() { _ = silent.Close() }()
	for address, cause := range map[string]error{
		"mysql://u:secret@/d?socket=missing":                                     fs.ErrNotExist,
		"postgres://u:secret@" + silent.Addr().String() + "/d?connect_timeout=1": context.DeadlineExceeded,
	} {
		for _, open := range []func(string) (*dialect.DB, error){backends.Open, backends.OpenForRestore} {
			_, err := open(address)
			if !errors.Is(err, cause) || !errors.Is(err, fault.ErrUnavailable) {
				t.Errorf("%s gave %v, which should match %v", address, err, cause)
			}
			if _, shown := errors.AsType[*pgconn.ConnectError](err); shown {
				t.Errorf("%s gave the driver's configuration", address)
			}
		}
		if _, err := backends.OpenForStores(address); errors.Is(err, cause) || !errors.Is(err, fault.ErrUnavailable) {
			t.Errorf("as a backend, %s gave %v, which should only be unavailable", address, err)
		}
	}
}
