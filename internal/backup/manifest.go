// Package backup saves a whole catalog with its stores while they are in use, and restores it on any backend.
//
// A backup is a folder, or a zip file with the same contents:
//
//   - catalog.json has the catalog's rows.
//   - stores/N-NAME/store.json has a store's logical schema and its datamap.Outline.
//   - stores/N-NAME/SECTION.zst has the rows of one datamap.Section, as spool.AppendRecord writes them, compressed.
//     They are not N-Quads, because a store may hold IRIs which that syntax cannot spell.
//   - manifest.json is written last. It has the format's version, and the size and checksum of every other file.
//
// A restore creates the stores one by one, and then fills the catalog in one transaction. Until then the catalog is
// empty, and each store's identity shows which attempt has made it, so that a later attempt can remove it.
package backup

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"time"

	"github.com/relrdf/relrdf/datamap"
)

const (
	manifestFile = "manifest.json"
	catalogFile  = "catalog.json"
	storesFolder = "stores"
	storeFile    = "store.json"

	formatName = "relrdf backup"
	// formatVersion rises when the files change in a way that older programs would misread. They refuse a field or a
	// file that they do not know in any case.
	formatVersion = 1
)

// manifest describes a backup.
type manifest struct {
	Format  string `json:"format"`
	Version int    `json:"version"`
	// Program is the version of relrdf that wrote the backup.
	Program string       `json:"program"`
	Created time.Time    `json:"created"`
	Stores  []savedStore `json:"stores"`
	Files   []savedFile  `json:"files"`
	// SHA256 is the checksum of the manifest's compact JSON, with this field empty.
	SHA256 string `json:"sha256"`
}

type savedStore struct {
	Name   string `json:"name"`
	Folder string `json:"folder"`
	Quads  int64  `json:"quads"`
}

type savedFile struct {
	Name   string `json:"name"`
	Bytes  int64  `json:"bytes"`
	SHA256 string `json:"sha256"`
	Rows   int64  `json:"rows,omitempty"`
}

// storeRecord is the content of a storeFile.
type storeRecord struct {
	// Schema is the text of the logical schema.
	Schema string `json:"schema"`
	datamap.Outline
}

func sectionFile(folder string, section datamap.Section) string {
	return path.Join(folder, string(section)+".zst")
}

func (m manifest) checksum() string {
	m.SHA256 = ""
	text, _ := json.Marshal(m) // Every value that was decoded, or that we made, can be encoded.
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}

// parseManifest returns errors that follow the name of the file.
func parseManifest(text []byte) (m manifest, err error) {
	var head struct {
		Format  string
		Version int
	}
	switch err := json.Unmarshal(text, &head); {
	case err != nil:
		return m, fmt.Errorf("is damaged: %w", err)
	case head.Format != formatName || head.Version < 1:
		return m, errors.New("is not the manifest of a relrdf backup")
	case head.Version > formatVersion:
		return m, fmt.Errorf("has backup format %d, and this version of relrdf reads up to %d; upgrade relrdf",
			head.Version, formatVersion)
	}
	if err := decodeStrictly(text, &m); err != nil {
		return m, err
	} else if m.checksum() != m.SHA256 {
		return m, errors.New("is damaged: it does not have its own checksum")
	}
	return m, nil
}

// decodeStrictly refuses a field that it does not know, since a restore would lose it.
func decodeStrictly(text []byte, value any) error {
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(value); err != nil {
		return fmt.Errorf("is damaged, or needs a newer relrdf: %w", err)
	}
	return nil
}

// Summary says what a backup holds.
type Summary struct {
	Created              time.Time
	Stores, Views, Users int
	Quads, Bytes         int64
	Warnings             []string
}

// Progress is as datamap.Progress, for the store with some name.
type Progress func(store, stage string, done, total int64)

func (p Progress) of(store string) datamap.Progress {
	return func(stage string, done, total int64) {
		if p != nil {
			p(store, stage, done, total)
		}
	}
}
