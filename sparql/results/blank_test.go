package results

import (
	"regexp"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/rdf"
)

func TestAnyBlankLabelIsWrittenValidlyAndApart(t *testing.T) {
	labels := []string{"", " ", "a b", "a\x00", "a\r\n", "\xff", "\xfe", "a.", "<&\">", "hex-20", "hex-"}
	written := regexp.MustCompile(`hex-[0-9a-f]*`)
	for _, format := range []Format{Table, JSON, XML, CSV, TSV, Spreadsheet} {
		var text strings.Builder
		writer := NewWriter(&text, format, []string{"b"}, Options{})
		for _, label := range labels {
			if err := writer.Write([]rdf.Term{rdf.NewBlank(label)}); err != nil {
				t.Fatalf("%s, %q: %v", format, label, err)
			}
		}
		if err := writer.Close(); err != nil {
			t.Fatal(err)
		}
		distinct := map[string]bool{}
		for _, label := range written.FindAllString(text.String(), -1) {
			distinct[label] = true
		}
		if len(distinct) != len(labels) {
			t.Errorf("%s has %d new labels for %d nodes:\n%s", format, len(distinct), len(labels), &text)
		}
	}
}
