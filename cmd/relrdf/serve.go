package main

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/relrdf/relrdf/api"
	"github.com/relrdf/relrdf/web"
)

// serveFlags are the flags of serve.
type serveFlags struct {
	config                   api.Config
	listen, certificate, key string
	logFormat                string
	logLevel                 slog.Level
}

func serveCommand(a *app) *cobra.Command {
	f := serveFlags{config: api.Config{Console: web.Handler(), Limits: api.DefaultLimits()}}
	command := a.command("serve", "Serve the SPARQL protocols, REST and the console", exactly(0),
		func(a *app) error { return serve(a, f) })
	flags, limits := command.Flags(), &f.config.Limits
	flags.StringVar(&f.listen, "listen", "127.0.0.1:7878", "the `ADDRESS` to listen on")
	flags.BoolVar(&f.config.NoAuth, "no-auth", false, "make every caller an administrator; only on loopback")
	flags.StringVar(&f.config.URL, "url", "", "the `URL` at which clients reach the server, if it is behind a proxy")
	flags.StringArrayVar(&f.config.Origins, "cors-origin", nil, "let pages of this `ORIGIN` call the server; * is all")
	flags.StringArrayVar(&f.config.Allow, "allow", nil,
		"let SERVICE and LOAD reach this `PLACE`: an HTTP URL with all below it, or for administrators a folder")
	flags.StringVar(&f.certificate, "tls-cert", "", "serve HTTPS with the certificate chain in this PEM `FILE`")
	flags.StringVar(&f.key, "tls-key", "", "the PEM `FILE` of that certificate's key")
	flags.DurationVar(&limits.QueryTime, "timeout", limits.QueryTime, "stop a query or an update after this `DURATION`")
	flags.IntVar(&limits.Queries, "max-queries", limits.Queries, "run at most `N` queries at once")
	flags.DurationVar(&limits.QueueTime, "queue-time", limits.QueueTime,
		"refuse a query that has waited this `DURATION` for a place")
	flags.Var((*sizeValue)(&limits.RequestBytes), "max-request", "the largest body of SPARQL or JSON")
	flags.Var((*sizeValue)(&limits.UploadBytes), "max-upload", "the largest body of RDF")
	addQueryLimits(command, &limits.QueryMemory, &limits.QueryTemp)
	flags.DurationVar(&limits.SlowQuery, "slow-query", limits.SlowQuery,
		"log the text of queries that take this `DURATION`")
	flags.DurationVar(&limits.TransactionIdle, "transaction-idle", limits.TransactionIdle,
		"roll a transaction back after this `DURATION` without a request")
	flags.DurationVar(&limits.TransactionTime, "transaction-time", limits.TransactionTime,
		"roll a transaction back when it has lasted this `DURATION`")
	flags.DurationVar(&limits.ShutdownTime, "shutdown-time", limits.ShutdownTime,
		"after a signal, let requests and jobs go on for this `DURATION`")
	flags.StringVar(&f.config.SpoolFolder, "spool", "",
		"keep uploads in this `FOLDER` until they are loaded (default: the system's temporary one)")
	flags.StringVar(&f.logFormat, "log-format", "text", "the `FORMAT` of the log: text or json")
	flags.TextVar(&f.logLevel, "log-level", slog.LevelInfo,
		"the least `LEVEL` that is logged: debug, info, warn or error")
	return command
}

func (f *serveFlags) check() error {
	limits := f.config.Limits
	switch _, _, err := net.SplitHostPort(f.listen); {
	case err != nil:
		return usagef("--listen takes a host and a port, such as 127.0.0.1:7878 or :7878")
	case f.config.NoAuth && !api.IsLoopback(f.listen):
		return usagef("--no-auth is accepted only on loopback, such as --listen 127.0.0.1:7878")
	case (f.certificate == "") != (f.key == ""):
		return usagef("--tls-cert and --tls-key go together")
	case f.logFormat != "text" && f.logFormat != "json":
		return usagef("--log-format is text or json")
	case min(limits.QueryTime, limits.QueueTime, limits.SlowQuery, limits.ShutdownTime) <= 0,
		min(limits.TransactionIdle, limits.TransactionTime) <= 0, limits.Queries <= 0:
		return usagef("every limit must be above 0")
	}
	return nil
}

func serve(a *app, f serveFlags) (err error) {
	if err := f.check(); err != nil {
		return err
	}
	var secure *tls.Config
	if f.certificate != "" {
		pair, err := tls.LoadX509KeyPair(f.certificate, f.key)
		if err != nil {
			return fmt.Errorf("cannot use the TLS certificate: %w", err)
		}
		secure = &tls.Config{Certificates: []tls.Certificate{pair}}
	}
	f.config.Database, f.config.AdminToken = a.databaseURL(), strings.TrimSpace(os.Getenv("RELRDF_ADMIN_TOKEN"))
	options := &slog.HandlerOptions{Level: f.logLevel}
	if f.config.Logger = slog.New(slog.NewTextHandler(a.stderr, options)); f.logFormat == "json" {
		f.config.Logger = slog.New(slog.NewJSONHandler(a.stderr, options))
	}
	listener, err := net.Listen("tcp", f.listen)
	if err != nil {
		return err
	}
	server, err := api.New(a.ctx, f.config)
	if err != nil {
		return errors.Join(err, listener.Close())
	}
	defer func() { err = errors.Join(err, server.Close()) }()
	announce(a, f, listener.Addr().(*net.TCPAddr), server.SetupToken())
	return server.Serve(a.ctx, listener, secure)
}

func announce(a *app, f serveFlags, address *net.TCPAddr, setupToken string) {
	scheme := "http://"
	if f.certificate != "" {
		scheme = "https://"
	}
	a.messagef("Listening on %s%s", scheme, address)
	if setupToken != "" {
		local := address.String()
		if address.IP.IsUnspecified() {
			local = fmt.Sprintf("localhost:%d", address.Port)
		}
		base := cmp.Or(strings.TrimSuffix(f.config.URL, "/"), scheme+local)
		a.messagef("There is no administrator yet. This link creates one, and works once:\n  %s/setup?token=%s",
			base, setupToken)
	}
	if f.certificate == "" && !address.IP.IsLoopback() && !strings.HasPrefix(f.config.URL, "https:") {
		f.config.Logger.Warn("passwords and tokens cross the network unencrypted; " +
			"use --tls-cert, or a proxy with TLS and --url")
	}
	const shortToken = 16
	if token := f.config.AdminToken; token != "" && len(token) < shortToken {
		f.config.Logger.Warn("RELRDF_ADMIN_TOKEN is short enough to be guessed; use at least 16 random characters")
	}
}
