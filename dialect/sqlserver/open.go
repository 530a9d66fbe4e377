package sqlserver

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"time"

	mssql "github.com/microsoft/go-mssqldb"
	"github.com/microsoft/go-mssqldb/integratedauth"
	"github.com/microsoft/go-mssqldb/msdsn"

	"github.com/relrdf/relrdf/dialect"
)

const (
	connectTimeout = 30 * time.Second
	// settings free a session from the server's user options. With
	// XACT_ABORT, closing a result early would roll its transaction back.
	settings = `SET ANSI_NULLS, ANSI_PADDING, ANSI_WARNINGS, ARITHABORT, CONCAT_NULL_YIELDS_NULL, QUOTED_IDENTIFIER ON;
		SET IMPLICIT_TRANSACTIONS, NOCOUNT, NUMERIC_ROUNDABORT, XACT_ABORT OFF`
	supportedLogins = "relrdf signs in neither with Microsoft Entra ID nor with Kerberos; " +
		`give a SQL login, or DOMAIN%5Cuser for NTLM, with its password`
)

// otherLoginOptions are those of Entra ID and Kerberos, as the driver and Microsoft's other clients spell them.
var otherLoginOptions = []string{
	"fedauth", "authentication", "authenticationscheme", "applicationclientid", "clientcertpath", "tokenfilepath",
	"krb5-configfile", "krb5-realm", "krb5-keytabfile", "krb5-credcachefile", "krb5-dnslookupkdc",
	"krb5-udppreferencelimit", "krb5conffile", "keytabfile", "krbcache", "realm",
}

// Open implements dialect.Backend.
func (Backend) Open(address string, _ dialect.Mode) (*dialect.DB, error) {
	config, err := parseURL(address)
	if err != nil {
		return nil, err
	}
	if _, chosen := config.Parameters[msdsn.Encrypt]; !chosen {
		// The driver would encrypt only the login. As on the other servers, all is encrypted if it can be.
		encrypted := config
		encrypted.Encryption = msdsn.EncryptionRequired
		db, err := connect(encrypted)
		if err == nil || !strings.Contains(err.Error(), "server does not support encryption") {
			return db, err
		}
	}
	return connect(config)
}

func connect(config msdsn.Config) (*dialect.DB, error) {
	connector := mssql.NewConnectorConfig(config)
	connector.SessionInitSQL = settings
	pool := sql.OpenDB(dialer{connector})
	ctx, cancel := context.WithTimeout(context.Background(), connectTimeout)
	defer cancel()
	d, err := identify(ctx, pool)
	if err != nil {
		_ = pool.Close()
		return nil, err
	}
	return dialect.NewDB(pool, d), nil
}

// parseURL reads a sqlserver:// URL. Its errors quote no part of the URL,
// since a password with special characters may have run into any of them.
func parseURL(address string) (msdsn.Config, error) {
	malformed := errors.New("the SQL Server URL is malformed or has an invalid option; " +
		"write it as sqlserver://user:password@host:port?database=name, with special characters percent-encoded")
	parsed, err := url.Parse(address)
	if err != nil || strings.Contains(address, "#") || strings.Contains(parsed.EscapedPath()+parsed.RawQuery, "@") {
		return msdsn.Config{}, malformed
	}
	if _, err := url.ParseQuery(parsed.RawQuery); err != nil {
		return msdsn.Config{}, malformed
	}
	config, err := msdsn.Parse(parsed.String())
	if err != nil {
		return config, malformed
	}
	if err := refuseOtherLogins(config); err != nil {
		return config, err
	}
	if config.Database == "" {
		// The tables would else go to the account's default database, often master.
		return config, errors.New("the SQL Server URL names no database; " +
			"end it with ?database=name, since its path names an instance")
	}
	if config.Password == "" {
		config.Password = os.Getenv("SQLCMDPASSWORD")
	}
	// Stored times are in UTC.
	config.Encoding.Timezone = time.UTC
	return config, nil
}

// refuseOtherLogins names an option for a way to sign in that is not built in. The
// driver would ignore it, and send the password as that of a SQL login.
func refuseOtherLogins(config msdsn.Config) error {
	for _, option := range otherLoginOptions {
		if _, given := config.Parameters[option]; given {
			return fmt.Errorf("the SQL Server URL has the option %s, but %s", option, supportedLogins)
		}
	}
	if _, given := config.Parameters["authenticator"]; given {
		if _, err := integratedauth.GetIntegratedAuthenticator(config); err != nil {
			return errors.New("the SQL Server URL's option authenticator cannot be used as it is; " + supportedLogins)
		}
	}
	return nil
}

// identify tries what our queries need instead of reading a version,
// which says nothing in Azure.
func identify(ctx context.Context, pool *sql.DB) (d Dialect, err error) {
	conn, err := pool.Conn(ctx)
	if err != nil {
		return d, err
	}
	defer func() { _ = conn.Close() }()
	var snapshotState int
	var schema sql.NullString
	var version string
	const query = `SELECT snapshot_isolation_state, DB_NAME() + N'.' + SCHEMA_NAME(), @@VERSION
		FROM sys.databases WHERE name = DB_NAME()`
	err = scanAll(ctx, conn, query, &snapshotState, &schema, &version)
	if err != nil {
		return d, err
	}
	if !schema.Valid {
		return d, errors.New("the account's default schema does not exist in the database")
	}
	probe := `SELECT STRING_AGG(j.[value], N'') FROM OPENJSON(N'["a"]') j`
	if err := scanAll(ctx, conn, probe, new(string)); err != nil {
		return d, fmt.Errorf(
			"relrdf needs SQL Server 2017 or later, and a compatibility level of at least 130: %w", err)
	}
	babelfish := strings.HasPrefix(version, "Babelfish")
	return Dialect{snapshots: snapshotState == 1, schema: schema.String, babelfish: babelfish}, nil
}

// scanAll reads the only row of a query. QueryRow would cancel the rest of the
// response, and miss an error in it.
func scanAll(ctx context.Context, conn *sql.Conn, query string, targets ...any) error {
	rows, err := conn.QueryContext(ctx, query)
	if err != nil {
		return err
	}
	defer func() { _ = rows.Close() }()
	scanned := sql.ErrNoRows
	for rows.Next() {
		scanned = rows.Scan(targets...)
	}
	if err := rows.Err(); err != nil {
		return err
	}
	return scanned
}
