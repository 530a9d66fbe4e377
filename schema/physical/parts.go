package physical

import (
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/schema"
)

// StorageFormat is the newest version of the format of a store's tables. It is increased whenever older programs could
// misread or damage a store.
const StorageFormat = 2

// format returns the oldest storage format that has all the features in use, so that older programs can open any store
// that they would not harm.
func (p *Schema) format() int {
	if p.Changes.Kept() || p.Definitions.SQLViews != nil {
		return 2
	}
	return 1
}

// StampPart names the Part that every write rewrites. If its version and body are unchanged, a reader's copy of
// the physical schema is still current.
const StampPart = "stamp"

const (
	headerPart      = "header"
	logicalPart     = "logical"
	prefixesPart    = "prefixes"
	definitionsPart = "definitions"
	tableParts      = "table/"
	statsParts      = "stats/"

	maxPartName = 100
)

// Part is a row of the layout table. A physical schema is stored in parts, so that after a small write there is
// little to rewrite and little for other processes to reread.
type Part struct {
	Name string
	// Body is JSON.
	Body string
}

// Stamp is the body of StampPart.
type Stamp struct {
	Format     int    `json:"format"`
	Instance   string `json:"instance"`
	Generation int64  `json:"generation,omitempty"`
}

// ParseStamp parses a stamp. It returns an error for a storage format that this program does not know.
func ParseStamp(body string) (Stamp, error) {
	var stamp Stamp
	if err := json.Unmarshal([]byte(body), &stamp); err != nil || stamp.Format < 1 {
		return stamp, errors.New("its layout table is damaged")
	}
	if stamp.Format > StorageFormat {
		return stamp, fmt.Errorf("it has storage format %d, and this version of relrdf reads up to %d; upgrade relrdf",
			stamp.Format, StorageFormat)
	}
	return stamp, nil
}

type statsRecord struct {
	Key   statsKey `json:"key"`
	Stats *Stats   `json:"stats"`
}

func tablePartName(number int) string { return tableParts + strconv.Itoa(number) }

// statsPartName hashes the predicate, which may be too long for a key.
func statsPartName(key statsKey) string {
	name := fmt.Sprintf("%s%d/%d/%d", statsParts, key.Table, key.Relation, key.Scope)
	if key.Scope != onePredicate {
		return name
	}
	sum := sha256.Sum256([]byte(key.Predicate))
	return fmt.Sprintf("%s/%x", name, sum[:16])
}

// ChangedParts returns the parts that the next version must write.
func (d *Draft) ChangedParts() ([]Part, error) {
	d.changed[StampPart] = func() any { return Stamp{d.format(), d.Instance, d.Generation} }
	d.changed[headerPart] = func() any { return d.Header }
	parts := make([]Part, 0, len(d.changed))
	for _, name := range slices.Sorted(maps.Keys(d.changed)) {
		body, err := json.Marshal(d.changed[name]())
		if err != nil {
			return nil, err
		}
		parts = append(parts, Part{name, string(body)})
	}
	return parts, nil
}

// Assemble builds a physical schema from an earlier version and the parts written since then. If earlier is
// nil, parts must be all the parts.
func Assemble(earlier *Schema, d dialect.Dialect, version int64, parts []Part) (*Schema, error) {
	var p *Schema
	if earlier != nil {
		p = earlier.clone()
	} else {
		logical, err := storedLogical(parts)
		if err != nil {
			return nil, err
		}
		p = emptySchema(logical, d)
	}
	p.Version = version
	added := map[int]*Table{}
	for _, part := range parts {
		if err := p.readPart(part, added); err != nil {
			return nil, fmt.Errorf("the part %q of its layout table is damaged: %w", part.Name, err)
		}
	}
	if len(added) > 0 {
		p.directory = p.directory.clone()
	}
	for range len(added) {
		t := added[len(p.Tables)]
		if t == nil || t.Relation < 0 || t.Relation >= len(p.Logical.Relations) {
			return nil, fmt.Errorf("its layout table lacks a valid part %q", tablePartName(len(p.Tables)))
		}
		p.appendTable(t)
	}
	if p.Remainder == nil || p.TermsTable == "" {
		return nil, errors.New("its layout table is incomplete")
	}
	if p.Sharding != nil && dialect.ShardingOf(d) == nil {
		return nil, errors.New("it is spread over a cluster, " +
			"and the database had no Citus when this program connected to it")
	}
	return p, nil
}

func storedLogical(parts []Part) (*schema.Logical, error) {
	var text string
	i := slices.IndexFunc(parts, func(part Part) bool { return part.Name == logicalPart })
	if i < 0 || json.Unmarshal([]byte(parts[i].Body), &text) != nil {
		return nil, errors.New("its layout table lacks the logical schema")
	}
	return schema.Parse("the stored schema", []byte(text))
}

func (p *Schema) readPart(part Part, added map[int]*Table) error {
	body := []byte(part.Body)
	switch {
	case part.Name == StampPart:
		stamp, err := ParseStamp(part.Body)
		p.Instance, p.Generation = stamp.Instance, stamp.Generation
		return err
	case part.Name == headerPart:
		p.Header = Header{}
		return json.Unmarshal(body, &p.Header)
	case part.Name == prefixesPart:
		p.Prefixes = nil
		return json.Unmarshal(body, &p.Prefixes)
	case part.Name == definitionsPart:
		p.Definitions = schema.Definitions{}
		return json.Unmarshal(body, &p.Definitions)
	case strings.HasPrefix(part.Name, statsParts):
		var record statsRecord
		err := json.Unmarshal(body, &record)
		p.stats[record.Key] = record.Stats
		return err
	case strings.HasPrefix(part.Name, tableParts):
		t := &Table{}
		err := json.Unmarshal(body, t)
		switch {
		case t.IsRemainder():
			p.Remainder = t
		case t.Number >= 0 && t.Number < len(p.Tables):
			p.Tables[t.Number] = t
		default:
			added[t.Number] = t
		}
		return err
	}
	return nil
}
