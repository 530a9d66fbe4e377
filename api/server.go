// Package api is relrdf's HTTP service: the SPARQL 1.1 Protocol, the Graph Store
// Protocol and a REST interface, behind one access control.
//
// Every route is an entry of one table, which says who may call it. The router, the check of rights and the OpenAPI
// document are all made from that table. Each file of routes lists its entries in a function such as storeRoutes, and
// route.go has the functions that make an entry. A handler takes a call, which holds the request, the caller, and the
// store that the path names, already limited to the caller's graphs.
package api

import (
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/api/internal/rdf4j"
	"github.com/relrdf/relrdf/internal/access"
	"github.com/relrdf/relrdf/internal/catalog"
	"github.com/relrdf/relrdf/internal/engine"
)

// Server answers HTTP requests on one catalog. Several may share a catalog.
type Server struct {
	config   Config
	db       *relrdf.DB
	catalog  *catalog.Catalog
	accounts *access.Accounts
	jobs     *jobs.Manager
	log      *slog.Logger
	mux      *http.ServeMux
	handler  http.Handler
	origins  originPolicy
	stores   storeHandles
	running  *runningQueries
	throttle *throttle
	metrics  *metrics
	openAPI  func() ([]byte, error)
	// transactions are those of RDF4J's protocol.
	transactions rdf4j.Transactions
	// largeBodies counts the bytes that requests hold beyond smallBody each.
	largeBodies atomic.Int64
	// setupToken is nil once it has been used.
	setupToken atomic.Pointer[string]
	// closing ends when a shutdown begins, for the requests that would never finish by themselves.
	closing      context.Context
	beginClosing context.CancelFunc
}

// New opens the database, and creates its catalog if need be.
func New(ctx context.Context, config Config) (*Server, error) {
	config, err := config.complete()
	if err != nil {
		return nil, err
	}
	s := &Server{
		config: config, log: config.Logger, running: newRunningQueries(config.Limits.Queries), throttle: newThrottle(),
	}
	s.transactions.IdleTime, s.transactions.Lifetime = config.Limits.TransactionIdle, config.Limits.TransactionTime
	s.closing, s.beginClosing = context.WithCancel(context.Background())
	if s.origins, err = newOriginPolicy(config); err != nil {
		return nil, err
	}
	if s.db, err = relrdf.Open(ctx, config.Database); err != nil {
		return nil, err
	}
	s.catalog = (*engine.Engine)(s.db).Catalog()
	s.accounts = access.New(s.catalog)
	if err := s.offerSetup(ctx); err != nil {
		return nil, errors.Join(err, s.db.Close())
	}
	s.metrics = newMetrics(s)
	options := jobs.Options{Folder: config.SpoolFolder, Logger: s.log, Finished: s.metrics.countJob}
	s.jobs = jobs.New(s.catalog, s.db, options)
	s.openAPI = sync.OnceValues(func() ([]byte, error) { return describeRoutes(s.routes()) })
	s.mux = s.newMux()
	s.handler = s.origins.withCORS(s.mux)
	return s, nil
}

func (s *Server) offerSetup(ctx context.Context) error {
	if err := s.catalog.Prepare(ctx); err != nil {
		return err
	}
	state, err := s.accounts.State(ctx)
	if err == nil && !state.HasAdmin() && !s.config.NoAuth {
		token := rand.Text()
		s.setupToken.Store(&token)
	}
	return err
}

// SetupToken returns the secret that lets a caller create the first administrator. It is empty if there is one already,
// or if the server runs without authentication.
func (s *Server) SetupToken() string {
	if token := s.setupToken.Load(); token != nil {
		return *token
	}
	return ""
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.handler.ServeHTTP(w, r) }

var errShutdown = problemf(http.StatusServiceUnavailable, "the server is shutting down")

// Serve answers on a listener, with TLS unless secure is nil, until ctx ends. It
// then gives requests and jobs Limits.ShutdownTime to finish, and stops the rest.
func (s *Server) Serve(ctx context.Context, listener net.Listener, secure *tls.Config) error {
	if s.config.NoAuth && !IsLoopback(listener.Addr().String()) {
		err := fmt.Errorf("a server without authentication may listen only on loopback, not on %s", listener.Addr())
		return errors.Join(err, listener.Close())
	}
	requests, stopRequests := context.WithCancelCause(context.WithoutCancel(ctx))
	defer stopRequests(nil)
	server := &http.Server{
		Handler: s, TLSConfig: secure, ReadHeaderTimeout: 30 * time.Second, IdleTimeout: idleTime,
		BaseContext: func(net.Listener) context.Context { return requests },
		ErrorLog:    slog.NewLogLogger(s.log.Handler(), slog.LevelWarn),
	}
	failed := make(chan error, 1)
	go func() {
		if secure != nil {
			failed <- server.ServeTLS(listener, "", "")
		} else {
			failed <- server.Serve(listener)
		}
	}()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	s.beginClosing()
	s.log.Info("shutting down", "wait", s.config.Limits.ShutdownTime.String())
	s.transactions.Drain() // No commit can arrive any more, and other writes may be waiting for their locks.
	patience, cancel := context.WithTimeout(requests, s.config.Limits.ShutdownTime)
	defer cancel()
	var err error
	if server.Shutdown(patience) != nil {
		stopRequests(errShutdown)
		// The stopped requests still have to say why.
		const farewellTime = 5 * time.Second
		farewell, cancel := context.WithTimeout(context.WithoutCancel(ctx), farewellTime)
		defer cancel()
		if server.Shutdown(farewell) != nil {
			err = server.Close()
		}
	}
	s.jobs.Shutdown(patience)
	return err
}

// Close rolls back the open transactions, cancels the jobs that still run, and closes the database.
func (s *Server) Close() error {
	s.beginClosing()
	now, cancel := context.WithCancel(context.Background())
	cancel()
	s.transactions.Close()
	s.jobs.Shutdown(now)
	return s.db.Close()
}
