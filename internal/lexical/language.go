package lexical

import (
	"fmt"
	"strings"
)

// LangTagLength returns the length of the LANGTAG (without "@") that s starts with, or 0.
func LangTagLength(s string) int {
	end := 0
	for end < len(s) && IsLetter(rune(s[end])) {
		end++
	}
	for end > 0 && end+1 < len(s) && s[end] == '-' && isAlphanumeric(s[end+1]) {
		for end++; end < len(s) && isAlphanumeric(s[end]); {
			end++
		}
	}
	return end
}

func isAlphanumeric(c byte) bool { return IsLetter(rune(c)) || IsDigit(rune(c)) }

// CheckLangTag returns an error unless all of tag is a LANGTAG (without "@").
func CheckLangTag(tag string) error {
	if LangTagLength(tag) == len(tag) {
		return nil
	}
	if mended := strings.ReplaceAll(tag, "_", "-"); LangTagLength(mended) == len(mended) {
		return fmt.Errorf("%.40q is not a language tag; write %.40s, with a hyphen", tag, mended)
	}
	return fmt.Errorf("%.40q is not a language tag", tag)
}

// ScanLangTag is like LangTagLength, but returns an error for a locale name such as en_GB. An underscore may follow a
// tag only where it starts a blank node.
func ScanLangTag(s string) (int, error) {
	length := LangTagLength(s)
	if length == 0 || length == len(s) || s[length] != '_' || strings.HasPrefix(s[length:], "_:") {
		return length, nil
	}
	for length < len(s) && (isAlphanumeric(s[length]) || s[length] == '_' || s[length] == '-') {
		length++
	}
	return 0, CheckLangTag(s[:length])
}
