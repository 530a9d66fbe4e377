package charset

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"
)

func TestOnlyMalformedInputBecomesInvalid(t *testing.T) {
	for input, want := range map[string]string{
		"a\x00\xFD\xFF\xFD\xFFb\x00":                "a\uFFFD\uFFFDb",
		"a\x00\x00\xFD\xFF\x00":                     "a\uFD00ÿ", // the bytes of U+FFFD, across two units
		"a\x00\x3D\xD8\x00\xDE":                     "a😀",
		"a\x00\x3D\xD8\xFD\xFF\x00\xDE\n\x00":       "a\xFF\uFFFD\xFF\n",
		"\xFE\xFF\x00a\xFF\xFD\x00":                 "\uFEFFa\uFFFD\xFF",
		"a\x00\x00\x00\xFD\xFF\x00\x00\x00\x00\x11": "a\uFFFD\xFF",
		"\x00\x00\x00a\x00\x00\xD8\x00":             "a\xFF",
		"a\x00" + strings.Repeat("\xFD\xFF", 5000):  "a" + strings.Repeat("\uFFFD", 5000),
	} {
		for _, r := range []io.Reader{strings.NewReader(input), iotest.OneByteReader(strings.NewReader(input))} {
			text, _ := Unicode(r)
			if got, err := io.ReadAll(text); string(got) != want || err != nil {
				t.Errorf("%.40q: got %.40q, %v; want %.40q", input, got, err, want)
			}
		}
	}
}
