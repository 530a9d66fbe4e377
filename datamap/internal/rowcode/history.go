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

// LoadInputs reads the list of files and streams from a row of the table of loads.
func LoadInputs(row loaders.Row) (sources []LoadInput, err error) {
	err = json.Unmarshal([]byte(row[4].Text), &sources)
	return sources, err
}
