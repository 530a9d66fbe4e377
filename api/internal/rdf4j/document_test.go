package rdf4j

import (
	"errors"
	"os"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/rdf"
)

// version1 was written by RDF4J 3.7.7.
func version1(t testing.TB) string {
	content, err := os.ReadFile("testdata/version1.brf")
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

// version2 declares a value whose id and length each take two bytes, and has a comment.
var version2 = "BRDF\x00\x00\x00\x02\x05UTF-8" + "\x02\x01c" +
	"\x03\xac\x02\x01\x84\x01urn:" + strings.Repeat("a", 128) + "\x01\x06\xac\x02\x01\x05urn:p\x03\x02é\x00\x7f"

func additions(t testing.TB, content string, d Document) (lines string, err error) {
	d.Content = strings.NewReader(content)
	for quad, err := range d.Additions(t.Context()) {
		if err != nil {
			return lines, err
		}
		lines += quad.String() + "\n"
	}
	return lines, nil
}

func TestBothVersionsOfTheBinaryFormat(t *testing.T) {
	for content, want := range map[string]string{
		version1(t): "<urn:a> <urn:p> \"é😀\"@en-gb <urn:g> .\n<urn:a> <urn:p> \"3\"^^<urn:g> .\n_:n <urn:p> \"v\" .\n",
		version2:    "<urn:" + strings.Repeat("a", 128) + "> <urn:p> \"é\" .\n",
	} {
		d := Document{Binary: true, KeepLabels: true}
		if got, err := additions(t, content, d); err != nil || got != want {
			t.Errorf("got %s, %v", got, err)
		}
		faulty := []string{content + "\x00", strings.Replace(content, "\x06", "\x07", 1)}
		for length := range len(content) {
			faulty = append(faulty, content[:length])
		}
		for _, content := range faulty {
			if _, err := additions(t, content, d); !errors.Is(err, relrdf.ErrInvalid) {
				t.Errorf("%q gave %v", content, err)
			}
		}
	}
}

func TestOnlyWrittenLabelsAreKept(t *testing.T) {
	const turtle = "_:x <urn:p> [] ."
	for _, keep := range []bool{true, false} {
		first, _ := additions(t, turtle, Document{Format: rdf.Turtle, KeepLabels: keep})
		second, _ := additions(t, turtle, Document{Format: rdf.Turtle, KeepLabels: keep})
		a, b := strings.Fields(first), strings.Fields(second)
		if len(a) != 4 || len(b) != 4 || (a[0] == b[0]) != keep || a[2] == b[2] {
			t.Errorf("keeping labels is %t, and two uploads gave %s and %s", keep, first, second)
		}
	}
}

func FuzzBinary(f *testing.F) {
	f.Add(version1(f))
	f.Add(version2)
	f.Fuzz(func(t *testing.T, content string) {
		if _, err := additions(t, content, Document{Binary: true}); err != nil && !errors.Is(err, relrdf.ErrInvalid) {
			t.Error(err)
		}
	})
}
