package api

import (
	"cmp"
	"errors"
	"log/slog"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/relrdf/relrdf/internal/quota"
	"github.com/relrdf/relrdf/internal/remote"
)

// idleTime is how long a client may send, or take, nothing.
const idleTime = 2 * time.Minute

// Config configures a Server. Only Database is required.
type Config struct {
	// Database is the URL of the catalog's database.
	Database string
	// AdminToken, unless empty, is a bearer token with an administrator's rights.
	AdminToken string
	// NoAuth makes every caller an administrator. It is for loopback only.
	NoAuth bool
	// URL is the address at which clients reach the server, if a proxy hides it.
	URL string
	// Origins lists the origins whose pages may call the server, or has "*".
	Origins []string
	// Allow lists the URLs and folders that SERVICE and LOAD may reach. Only administrators may use the folders.
	Allow []string
	// SpoolFolder holds uploads until they are loaded. By default it is the system's temporary folder.
	SpoolFolder string
	// Logger gets a record of each request. Nil logs nothing.
	Logger *slog.Logger
	// Console serves the console's pages and assets. It may be nil.
	Console http.Handler
	Limits  Limits
}

// Limits bound what requests may take. A zero field has its default.
type Limits struct {
	// QueryTime bounds a query or an update, and QueueTime its wait for a place.
	QueryTime, QueueTime time.Duration
	// SlowQuery is the duration at which a query counts as slow, and is logged with its text.
	SlowQuery time.Duration
	// ShutdownTime is how long requests and jobs may go on after a signal.
	ShutdownTime time.Duration
	// TransactionIdle is how long a transaction may go without a request, and TransactionTime how long it may last.
	TransactionIdle, TransactionTime time.Duration
	// UploadBytes bounds a body of RDF, and RequestBytes any other.
	RequestBytes, UploadBytes int64
	// QueryMemory and QueryTemp bound one query, as Memory and Temp of relrdf.QueryOptions do.
	QueryMemory, QueryTemp int64
	// Queries is how many queries and exports may run at once. The same number of writes may run beside them.
	Queries int
}

// DefaultLimits returns the limits that hold unless others are given.
func DefaultLimits() Limits {
	return Limits{
		QueryTime: 5 * time.Minute, QueueTime: 30 * time.Second,
		SlowQuery: time.Second, ShutdownTime: 30 * time.Second,
		TransactionIdle: time.Minute, TransactionTime: 30 * time.Minute,
		RequestBytes: 64 << 20, UploadBytes: 64 << 30, Queries: 16,
		QueryMemory: quota.DefaultMemory, QueryTemp: quota.DefaultQueryTemp,
	}
}

// complete checks a configuration and fills in its defaults.
func (c Config) complete() (Config, error) {
	l, d := c.Limits, DefaultLimits()
	if min(l.QueryTime, l.QueueTime, l.SlowQuery, l.ShutdownTime, l.TransactionIdle, l.TransactionTime) < 0 ||
		min(l.RequestBytes, l.UploadBytes, l.QueryMemory, l.QueryTemp, int64(l.Queries)) < 0 {
		return c, errors.New("a limit cannot be negative")
	}
	c.Limits = Limits{
		QueryTime: cmp.Or(l.QueryTime, d.QueryTime), QueueTime: cmp.Or(l.QueueTime, d.QueueTime),
		SlowQuery: cmp.Or(l.SlowQuery, d.SlowQuery), ShutdownTime: cmp.Or(l.ShutdownTime, d.ShutdownTime),
		RequestBytes: cmp.Or(l.RequestBytes, d.RequestBytes), UploadBytes: cmp.Or(l.UploadBytes, d.UploadBytes),
		QueryMemory: cmp.Or(l.QueryMemory, d.QueryMemory), QueryTemp: cmp.Or(l.QueryTemp, d.QueryTemp),
		Queries: cmp.Or(l.Queries, d.Queries), TransactionIdle: cmp.Or(l.TransactionIdle, d.TransactionIdle),
		TransactionTime: cmp.Or(l.TransactionTime, d.TransactionTime),
	}
	if c.Logger == nil {
		c.Logger = slog.New(slog.DiscardHandler)
	}
	if c.URL = strings.TrimSuffix(c.URL, "/"); c.URL != "" {
		u, err := url.Parse(c.URL)
		if err != nil || !isHTTP(c.URL) || u.Host == "" || u.User != nil || strings.ContainsAny(c.URL, "?#") {
			return c, errors.New("the server's URL must look like https://host, with a port and a path if need be")
		}
	}
	_, err := remote.NewPolicy(c.Allow)
	return c, err
}

func isHTTP(address string) bool {
	address = strings.ToLower(address)
	return strings.HasPrefix(address, "http://") || strings.HasPrefix(address, "https://")
}
