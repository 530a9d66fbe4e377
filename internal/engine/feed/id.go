package feed

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/relrdf/relrdf/datamap"
	"github.com/relrdf/relrdf/rdf"
)

// id names a position in a way that cannot be mistaken for one of another history. It is spelled as a UUID of version
// 8, because RDF Delta wants a UUID, with the position in decimal at its end.
type id struct {
	// log differs between logs, and between the grants under which one log is read.
	log string
	// check differs between two commits that had the same position, as happens after a database has lost its last
	// commits or was restored from a copy.
	check    string
	position int64
}

var idPattern = regexp.MustCompile(`^uuid:([0-9a-f]{8}-[0-9a-f]{4})-(8[0-9a-f]{3}-8[0-9a-f]{3})-([0-9]{12})$`)

func parseID(text string) (id, bool) {
	parts := idPattern.FindStringSubmatch(text)
	if parts == nil {
		return id{}, false
	}
	position, _ := strconv.ParseInt(parts[3], 10, 64) // twelve digits fit
	return id{parts[1], parts[2], position}, true
}

func (i id) String() string { return fmt.Sprintf("uuid:%s-%s-%012d", i.log, i.check, i.position) }

func (i id) isZero() bool { return i.log == "" }

// namer makes the ids of one log, as a reader with one grant sees it.
type namer struct{ secret, log string }

func namerOf(logID string, grant *datamap.Grant) namer {
	var graphs []string
	if grant != nil {
		for _, graph := range grant.Graphs() {
			graphs = append(graphs, graph.String())
		}
		slices.Sort(graphs)
		graphs = append(graphs, "")
	}
	digits := digest(logID + strings.Join(append([]string{""}, graphs...), " "))
	return namer{logID, digits[:8] + "-" + digits[8:12]}
}

func (n namer) id(position int64, committed time.Time) id {
	digits := digest(n.secret + strconv.FormatInt(committed.UnixMicro(), 10))
	return id{n.log, "8" + digits[:3] + "-8" + digits[3:6], position}
}

func digest(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:6])
}

func (i id) term() rdf.Term { return rdf.NewIRI(i.String()) }
