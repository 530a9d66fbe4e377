package rowcode

import (
	"encoding/json"

	"github.com/relrdf/relrdf/loaders"
)

// KeptUpdates is the length of a store's log of updates.
const KeptUpdates = 1000

// LoadInput is a file or a stream that a load read.
type LoadInput struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Bytes  int64  `json:"bytes"`
}

// storedInput is an item in the column sources. The first also has the number of quads that the load deleted, for
// which the table has no column. A load without inputs has an item for that alone.
type storedInput struct {
	LoadInput
	Deleted int64 `json:"deleted,omitempty"`
}

// MarshalLoadInputs returns the column sources of the table of loads.
func MarshalLoadInputs(sources []LoadInput, deleted int64) ([]byte, error) {
	items := make([]storedInput, max(len(sources), int(min(deleted, 1))))
	for i, source := range sources {
		items[i].LoadInput = source
	}
	if deleted > 0 {
		items[0].Deleted = deleted
	}
	return json.Marshal(items)
}

// LoadInputs reads the files and streams, and the number of deleted quads, from a row of the table of loads.
func LoadInputs(row loaders.Row) (sources []LoadInput, deleted int64, err error) {
	var items []storedInput
	err = json.Unmarshal([]byte(row[4].Text), &items)
	sources = make([]LoadInput, 0, len(items))
	for _, item := range items {
		if deleted += item.Deleted; item.LoadInput != (LoadInput{}) {
			sources = append(sources, item.LoadInput)
		}
	}
	return sources, deleted, err
}
