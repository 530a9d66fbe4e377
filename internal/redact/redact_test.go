package redact

import "testing"

func TestPasswords(t *testing.T) {
	for text, want := range map[string]string{
		"open postgres://u:se/c@ret@h/db: no":    "open postgres://u:xxxxx@h/db: no",
		`"postgres://h/db?PassWord=secret&a=b"`:  `"postgres://h/db?PassWord=xxxxx&a=b"`,
		"host=h password=secret user=u":          "host=h password=xxxxx user=u",
		"mysql://u:${PW}@h/db?password=${OTHER}": "mysql://u:${PW}@h/db?password=${OTHER}",
		"mysql://u:${PW}secret@h/db":             "mysql://u:xxxxx@h/db",
		"mysql://u:${PW}@secret@h/db":            "mysql://u:xxxxx@h/db",
		"host=h password = 'a secret' user=u":    "host=h password = xxxxx user=u",
		"Server=h;Pwd=secret":                    "Server=h;Pwd=xxxxx",
		"u:secret@tcp(h)/db":                     "u:xxxxx@tcp(h)/db",
		"http://example.org:80/a":                "http://example.org:80/a",
	} {
		if got := Passwords(text); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}
