package api

import (
	"errors"
	"log/slog"
	"net/http"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/relrdf/relrdf/api/internal/jobs"
	"github.com/relrdf/relrdf/internal/engine"
)

// metrics holds the server's metrics. No label takes its values from a client, who could otherwise add series at will.
type metrics struct {
	handler                         http.Handler
	requests, jobs                  *prometheus.CounterVec
	requestSeconds, taskSeconds     *prometheus.HistogramVec
	slowQueries, refusedCredentials prometheus.Counter
}

func newMetrics(s *Server) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector())
	registry.MustRegister(collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	factory := promauto.With(prometheus.WrapRegistererWithPrefix("relrdf_", registry))
	counter := func(name, help string, labels ...string) *prometheus.CounterVec {
		return factory.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	histogram := func(name, help string, labels ...string) *prometheus.HistogramVec {
		buckets := prometheus.ExponentialBuckets(0.0005, 3, 13)
		return factory.NewHistogramVec(prometheus.HistogramOpts{Name: name, Help: help, Buckets: buckets}, labels)
	}
	gauge := func(name, help string, count func() int) {
		factory.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(count()) })
	}
	gauge("queries_running", "Queries, updates and exports that run.", func() int {
		return s.running.reads.count() + s.running.writes.count()
	})
	gauge("queries_waiting", "Those that wait for their turn.", func() int {
		return len(s.running.list(func(t *runningTask) bool { return !t.admitted.Load() }))
	})
	gauge("jobs_running", "Load jobs that have not ended.", func() int { return s.jobs.Running() })
	return &metrics{
		handler:        promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		requests:       counter("http_requests_total", "Requests answered.", "method", "route", "status"),
		jobs:           counter("jobs_total", "Load jobs that have ended.", "state"),
		requestSeconds: histogram("http_request_duration_seconds", "Time to answer a request.", "method", "route"),
		taskSeconds: histogram("query_duration_seconds", "Time of queries, updates and exports, without their wait.",
			"store", "kind", "outcome"),
		slowQueries:        counter("slow_queries_total", "Requests in the slow-query log.").WithLabelValues(),
		refusedCredentials: counter("refused_credentials_total", "Wrong passwords and tokens.").WithLabelValues(),
	}
}

func (m *metrics) countJob(job jobs.Job) { m.jobs.WithLabelValues(job.State).Inc() }

// record logs a request. The query string is left out, since it may hold a secret.
func (c *call) record(route route, took time.Duration, broken bool) {
	m := c.server.metrics
	m.requests.WithLabelValues(route.method, route.path, strconv.Itoa(c.w.status)).Inc()
	m.requestSeconds.WithLabelValues(route.method, route.path).Observe(took.Seconds())
	level := slog.LevelInfo
	attributes := []slog.Attr{
		slog.String("method", c.r.Method), slog.String("path", shown(c.r.URL.Path)), slog.Int("status", c.w.status),
		slog.Int64("bytes", c.w.bytes), milliseconds(took),
		slog.String("user", c.who.Name), slog.String("client", c.r.RemoteAddr),
	}
	if c.failure != "" {
		level = slog.LevelWarn
		attributes = append(attributes, slog.String("error", c.failure), slog.Bool("incomplete", broken))
	}
	if c.w.status == http.StatusInternalServerError {
		level = slog.LevelError
	} else if route.path == healthPath && c.w.status == http.StatusOK {
		level = slog.LevelDebug
	}
	c.server.log.LogAttrs(c.ctx, level, "request", attributes...)
}

func (c *call) recordTask(t task, took time.Duration, err error) {
	outcome := "ok"
	if errors.Is(err, engine.ErrAccountsChanged) {
		return // It runs again.
	} else if err != nil {
		outcome = "failed"
	}
	c.server.metrics.taskSeconds.WithLabelValues(c.storeName(), t.kind, outcome).Observe(took.Seconds())
	if t.text != "" && took >= c.server.config.Limits.SlowQuery {
		c.server.metrics.slowQueries.Inc()
		c.server.log.Warn("slow query", "store", c.storeName(), "user", c.who.Name, "kind", t.kind,
			milliseconds(took), "outcome", outcome, "text", shown(t.text))
	}
}

func milliseconds(d time.Duration) slog.Attr {
	return slog.Float64("ms", float64(d.Microseconds())/1000)
}
