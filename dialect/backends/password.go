package backends

import (
	"net/url"
	"os"
	"regexp"
	"strings"

	"github.com/relrdf/relrdf/internal/fault"
	"github.com/relrdf/relrdf/internal/redact"
)

var (
	userPassword   = regexp.MustCompile(`^([A-Za-z][A-Za-z0-9+.-]+://[^:/?#]*:)([^/?#]*)(@)`)
	optionPassword = regexp.MustCompile(`(?i)([?&]password=)([^&#]*)()`)
	secretOption   = regexp.MustCompile(`(?i)passw|pwd|secret|token|assertion`)
)

// replacePasswords replaces the passwords of a server's URL, as they are written.
func replacePasswords(databaseURL string, replace func(password string) string) string {
	if _, isFile := File(databaseURL); isFile {
		return databaseURL
	}
	for _, pattern := range []*regexp.Regexp{userPassword, optionPassword} {
		databaseURL = pattern.ReplaceAllStringFunc(databaseURL, func(match string) string {
			parts := pattern.FindStringSubmatch(match)
			return parts[1] + replace(parts[2]) + parts[3]
		})
	}
	return databaseURL
}

// resolvePasswords puts the values of environment variables in the place of
// passwords that are written as ${NAME}.
func resolvePasswords(databaseURL string) (resolved string, err error) {
	resolved = replacePasswords(databaseURL, func(password string) string {
		if !redact.IsReference(password) {
			return password
		}
		name := strings.Trim(password, "${}")
		value, set := os.LookupEnv(name)
		if !set {
			err = fault.Invalidf("the password is to come from the environment variable %s, which is not set", name)
		}
		// A plus means a space only in an option.
		return strings.ReplaceAll(url.QueryEscape(value), "+", "%20")
	})
	return resolved, err
}

// Redact returns a database's URL with its secrets masked, so that it is safe to show. It leaves references to
// environment variables as they are.
func Redact(databaseURL string) string {
	if _, isFile := File(databaseURL); isFile {
		return databaseURL
	}
	// A reference is no valid part of a URL, so it is set aside for the parser.
	var user, option string
	if parts := userPassword.FindStringSubmatch(databaseURL); parts != nil && redact.IsReference(parts[2]) {
		user = parts[2]
	}
	if parts := optionPassword.FindStringSubmatch(databaseURL); parts != nil && redact.IsReference(parts[2]) {
		option = parts[2]
	}
	if user != "" {
		databaseURL = userPassword.ReplaceAllString(databaseURL, "${1}"+redact.Mask+"@")
	}
	shown := maskPasswords(databaseURL)
	for pattern, reference := range map[*regexp.Regexp]string{userPassword: user, optionPassword: option} {
		if reference != "" {
			shown = pattern.ReplaceAllString(shown, "${1}$"+reference+"${3}")
		}
	}
	return shown
}

func maskPasswords(databaseURL string) string {
	parsed, err := url.Parse(databaseURL)
	if err != nil || parsed.Opaque != "" {
		return redact.Mask
	}
	options := parsed.Query()
	for key := range options {
		if secretOption.MatchString(key) {
			options.Set(key, redact.Mask)
		}
	}
	parsed.RawQuery, parsed.Fragment = options.Encode(), ""
	return parsed.Redacted()
}
