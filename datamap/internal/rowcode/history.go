package rowcode

import (
	"encoding/json"

	"github.com/relrdf/relrdf/loaders"
)

// KeptUpdates is the length of a store's log of updates.
const KeptUpdates = 1000

// LoadSource is a file or a stream that a load read.
type LoadSource struct {
	Name   string `json:"name"`
	SHA256 string `json:"sha256"`
	Bytes  int64  `json:"bytes"`
}

// LoadSources reads the list of files and streams from a row of the table of loads.
func LoadSources(row loaders.Row) (sources []LoadSource, err error) {
	err = json.Unmarshal([]byte(row[4].Text), &sources)
	return sources, err
}
