package backup

import (
	"bufio"
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/spool"
	"github.com/relrdf/relrdf/rdf"
)

func FuzzManifest(f *testing.F) {
	m := manifest{Format: formatName, Version: formatVersion, Files: []savedFile{{Name: catalogFile, Bytes: 2}}}
	m.SHA256 = m.checksum()
	f.Add(must(json.Marshal(m)))
	f.Add([]byte(`{"format": "relrdf backup", "version": 1, "created": "0000-01-01T00:00:00+24:00"}`))
	f.Fuzz(func(t *testing.T, text []byte) {
		if m, err := parseManifest(text); err == nil && (m.Version != formatVersion || m.SHA256 != m.checksum()) {
			t.Errorf("accepted %+v", m)
		}
	})
}

func FuzzRows(f *testing.F) {
	f.Add(spool.AppendRecord(nil, []rdf.Term{rdf.NewIRI("urn:a"), {}, rdf.NewString(strings.Repeat("long", 9))}))
	// The first claims a huge text, and the second a huge row.
	f.Add([]byte("\x01\x01\xff\xff\xff\xff\xff\xff\xff\xff\x7f"))
	f.Add([]byte("\xff\xff\xff\xff\xff\xff\xff\xff\x7f"))
	f.Fuzz(func(t *testing.T, data []byte) {
		row, err := spool.ReadRecord(bufio.NewReaderSize(bytes.NewReader(data), 16))
		if err != nil {
			return
		}
		again, err := spool.ReadRecord(bufio.NewReader(bytes.NewReader(spool.AppendRecord(nil, row))))
		if err != nil || !slices.Equal(row, again) {
			t.Errorf("%v comes back as %v, %v", row, again, err)
		}
	})
}
