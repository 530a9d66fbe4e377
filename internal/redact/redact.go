// Package redact takes secrets out of text that is about to be shown or logged.
package redact

import (
	"regexp"
	"strings"
)

// Mask stands in the place of a password.
const Mask = "xxxxx"

var (
	passwordInURL    = regexp.MustCompile(`(://[^\s:/@]*:)(\S*)(@)`)
	passwordInOption = regexp.MustCompile(`(?i)((?:password|passwd|pwd) ?= ?)('[^']*'|[^\s&"]*)()`)
	passwordInDSN    = regexp.MustCompile(`(\w:)(\S*)(@(?:tcp|unix)\()`)
	reference        = regexp.MustCompile(`^\$\{[A-Za-z_][A-Za-z0-9_]*\}$`)
)

// IsReference reports whether a password is only the name of an environment
// variable, as in ${NAME}, and so no secret.
func IsReference(password string) bool { return reference.MatchString(password) }

// Passwords masks the passwords of the URLs and connection strings in text. It
// leaves references to environment variables.
func Passwords(text string) string {
	for _, pattern := range []*regexp.Regexp{passwordInURL, passwordInOption, passwordInDSN} {
		text = pattern.ReplaceAllStringFunc(text, func(match string) string {
			parts := pattern.FindStringSubmatch(match)
			if IsReference(parts[2]) {
				return match
			}
			return strings.Join([]string{parts[1], Mask, parts[3]}, "")
		})
	}
	return text
}
