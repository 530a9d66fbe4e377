package advisor

import (
	"fmt"
	"strings"
	"unicode"
)

const commentWidth = 100

// File returns the schema's file, with the reasons as a comment above it.
func (a *Advice) File() []byte {
	var file []byte
	for _, reason := range a.Reasons {
		text := reason.Text
		if reason.Relation != "" {
			text = reason.Relation + ": " + text
		}
		// YAML refuses some characters even in a comment, and takes others for line ends.
		words := strings.FieldsFunc(strings.ToValidUTF8(text, " "), func(r rune) bool { return r == ' ' || !unicode.IsPrint(r) })
		line := "#"
		for i, word := range words {
			if i > 0 && len(line)+1+len(word) > commentWidth {
				file, line = fmt.Appendln(file, line), "#  "
			}
			line += " " + word
		}
		file = fmt.Appendln(file, line)
	}
	return append(file, a.Logical.YAML()...)
}
