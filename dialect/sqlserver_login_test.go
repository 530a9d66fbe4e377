package dialect

import (
	"strings"
	"testing"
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
		_, err := sqlserverConfig(url + options)
		if err == nil || !strings.Contains(err.Error(), "option "+name) || strings.Contains(err.Error(), "secret") {
			t.Errorf("%s gave %v", options, err)
		}
	}
	if _, err := sqlserverConfig("sqlserver://DOMAIN%5Csomeone:secret@127.0.0.1?database=d&authenticator=ntlm"); err != nil {
		t.Errorf("NTLM gave %v", err)
	}
}
