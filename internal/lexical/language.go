package lexical

import (
	"fmt"
	"strings"
)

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

// ScanLangTag is LangTagLength, but refuses a tag that goes on as a locale's name
// does, such as en_GB. Only a blank node's "_:" may follow a tag directly.
func ScanLangTag(s string) (int, error) {
	length := LangTagLength(s)
	if length == 0 || length == len(s) || s[length] != '_' || strings.HasPrefix(s[length:], "_:") {
		return length, nil
	}
	for length < len(s) &&
		(IsLetter(rune(s[length])) || IsDigit(rune(s[length])) || s[length] == '_' || s[length] == '-') {
		length++
	}
	return 0, CheckLangTag(s[:length])
}
