package input

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

const (
	maxDroppedKeys = 1000
	maxListedKeys  = 30
)

// DroppedKeys counts how often each JSON-LD key was ignored, as [rdf.Reader.DroppedKeys] does for one document.
type DroppedKeys map[string]int64

// Add adds more counts, unless d is nil.
func (d DroppedKeys) Add(more DroppedKeys) {
	if d == nil {
		return
	}
	for key, count := range more {
		if len(d) >= maxDroppedKeys && d[key] == 0 {
			key = ""
		}
		d[key] += count
	}
}

// Warnings returns one warning that lists the keys, or nil if there are none.
func (d DroppedKeys) Warnings() []string {
	if len(d) == 0 {
		return nil
	}
	return []string{"JSON-LD keys that map to no IRI were dropped with their values: " + d.list()}
}

// list names the most frequent keys first.
func (d DroppedKeys) list() string {
	keys := slices.SortedFunc(maps.Keys(d), func(a, b string) int {
		return cmp.Or(cmp.Compare(d[b], d[a]), cmp.Compare(a, b))
	})
	var listed []string
	var others int64
	for _, key := range keys {
		if key == "" || len(listed) == maxListedKeys {
			others += d[key]
		} else {
			listed = append(listed, fmt.Sprintf("%.60q (%d)", key, d[key]))
		}
	}
	if others > 0 {
		listed = append(listed, fmt.Sprintf("others (%d)", others))
	}
	return strings.Join(listed, ", ")
}
