package mysql

import (
	"cmp"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"time"

	gomysql "github.com/go-sql-driver/mysql"
)

const connectTimeout = 15 * time.Second

var knownOptions = []string{"ssl-mode", "ssl-ca", "ssl-cert", "ssl-key", "socket", "connect-timeout"}

// parseURL reads a mysql:// URL. Its errors quote no part of the URL, since a
// password with special characters may have run into any of them.
func parseURL(address string) (*gomysql.Config, error) {
	malformed := errors.New("the MySQL URL is malformed; " +
		"write it as mysql://user:password@host:port/database, with special characters percent-encoded")
	parsed, err := url.Parse(address)
	if err != nil || strings.Contains(address, "#") || strings.Contains(parsed.EscapedPath()+parsed.RawQuery, "@") {
		return nil, malformed
	}
	options, err := url.ParseQuery(parsed.RawQuery)
	database := strings.TrimPrefix(parsed.Path, "/")
	if err != nil || database == "" {
		return nil, malformed
	}
	for name := range options {
		if !slices.Contains(knownOptions, name) {
			known := strings.Join(knownOptions, ", ")
			return nil, fmt.Errorf("the MySQL URL has an invalid option; the options are %s", known)
		}
	}
	config := gomysql.NewConfig()
	config.User, config.DBName = parsed.User.Username(), database
	password, given := parsed.User.Password()
	if config.Passwd = password; !given {
		config.Passwd = os.Getenv("MYSQL_PWD")
	}
	host := cmp.Or(parsed.Hostname(), "localhost")
	config.Net, config.Addr = "tcp", net.JoinHostPort(host, cmp.Or(parsed.Port(), "3306"))
	if options.Has("socket") {
		config.Net, config.Addr = "unix", options.Get("socket")
	}
	if config.Timeout = connectTimeout; options.Has("connect-timeout") {
		seconds, err := strconv.ParseUint(options.Get("connect-timeout"), 10, 16)
		if err != nil || seconds == 0 {
			return nil, errors.New("the MySQL URL's connect-timeout must be a number of seconds from 1 to 65535")
		}
		config.Timeout = time.Duration(seconds) * time.Second
	}
	config.ParseTime, config.Logger = true, &gomysql.NopLogger{}
	config.MultiStatements = true // see pipeline.go
	config.MaxAllowedPacket = 0   // the server's own
	return config, secure(config, host, options)
}

// secure gives the ssl options the meaning that they have for MySQL's client.
func secure(config *gomysql.Config, host string, options url.Values) error {
	mode := strings.ToUpper(strings.ReplaceAll(options.Get("ssl-mode"), "-", "_"))
	if options.Has("ssl-ca") && (mode == "" || mode == "PREFERRED" || mode == "REQUIRED") {
		mode = "VERIFY_CA"
	}
	if mode == "DISABLED" || mode == "" && config.Net == "unix" {
		return nil
	}
	// Only the strictest mode checks the name. VERIFY_CA checks the chain itself, below.
	settings := &tls.Config{ServerName: host, InsecureSkipVerify: mode != "VERIFY_IDENTITY"}
	if options.Has("ssl-ca") {
		authorities, err := os.ReadFile(options.Get("ssl-ca"))
		if settings.RootCAs = x509.NewCertPool(); err != nil || !settings.RootCAs.AppendCertsFromPEM(authorities) {
			return errors.New("the MySQL URL's ssl-ca is not a readable file of PEM certificates")
		}
	}
	if options.Has("ssl-cert") || options.Has("ssl-key") {
		pair, err := tls.LoadX509KeyPair(options.Get("ssl-cert"), options.Get("ssl-key"))
		if err != nil {
			return errors.New(
				"the MySQL URL's ssl-cert and ssl-key are not readable PEM files of a certificate and its key")
		}
		settings.Certificates = []tls.Certificate{pair}
	}
	switch mode {
	case "", "PREFERRED":
		config.AllowFallbackToPlaintext = true
	case "VERIFY_CA":
		settings.VerifyConnection = func(state tls.ConnectionState) error {
			return verifyChain(state.PeerCertificates, settings.RootCAs)
		}
	case "REQUIRED", "VERIFY_IDENTITY":
	default:
		return errors.New(
			"the MySQL URL's ssl-mode must be DISABLED, PREFERRED, REQUIRED, VERIFY_CA or VERIFY_IDENTITY")
	}
	config.TLS = settings
	return nil
}

// verifyChain checks who signed a server's certificate, but not whom it names.
func verifyChain(chain []*x509.Certificate, roots *x509.CertPool) error {
	if len(chain) == 0 {
		return errors.New("the server sent no certificate")
	}
	options := x509.VerifyOptions{Roots: roots, Intermediates: x509.NewCertPool()}
	for _, certificate := range chain[1:] {
		options.Intermediates.AddCert(certificate)
	}
	_, err := chain[0].Verify(options)
	return err
}
