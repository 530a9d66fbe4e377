package workload

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"time"
)

// Bounds on a store's log.
const (
	maxSkeletons = 200
	maxLogBytes  = 1 << 20
)

// Entry stands for the queries of one skeleton. Its Query is one of the latest.
type Entry struct {
	Skeleton string `json:"shape"`
	Query
	Runs int64     `json:"runs"`
	Last time.Time `json:"last"`
}

// Name returns a short name for the entry, which stays the same from one reading to the next.
func (e Entry) Name() string { return fmt.Sprintf("shape-%.6s", e.Skeleton) }

// Group returns an entry for each skeleton among the queries.
func Group(runs map[Query]int64, now time.Time) []Entry {
	var entries []Entry
	// The commonest text comes last, and so is the sample.
	byRuns := func(a, b Query) int { return cmp.Or(cmp.Compare(runs[a], runs[b]), cmp.Compare(b.Text, a.Text)) }
	for _, q := range slices.SortedFunc(maps.Keys(runs), byRuns) {
		bound, err := q.withBindingsInText()
		if err != nil {
			continue
		}
		entry := Entry{Query: bound, Runs: runs[q], Last: now}
		entry.Text, entry.Base = maskQuery(bound.Text), maskTerm(q.Base) // SERVICE may have one
		if entry.Skeleton, err = skeletonOf(entry.Query); err == nil {
			entries = append(entries, entry)
		}
	}
	return Merge(nil, entries)
}

// Merge adds later entries to a log, and returns it with the most frequent first.
// A quarter of a full log is for the latest skeletons, so that new ones can rise.
func Merge(log, later []Entry) []Entry {
	bySkeleton := map[string]Entry{}
	for _, entry := range slices.Concat(log, later) {
		entry.Runs += bySkeleton[entry.Skeleton].Runs
		bySkeleton[entry.Skeleton] = entry
	}
	byRuns := func(a, b Entry) int { return cmp.Or(cmp.Compare(b.Runs, a.Runs), cmp.Compare(a.Skeleton, b.Skeleton)) }
	entries := slices.SortedFunc(maps.Values(bySkeleton), byRuns)
	frequent := fitting(entries, maxSkeletons*3/4, maxLogBytes*3/4)
	slices.SortStableFunc(entries[frequent:], func(a, b Entry) int { return b.Last.Compare(a.Last) })
	entries = entries[:fitting(entries, maxSkeletons, maxLogBytes)]
	slices.SortFunc(entries, byRuns)
	return entries
}

// fitting returns how many of the first entries are within the bounds.
func fitting(entries []Entry, count, bytes int) int {
	for i, entry := range entries {
		if bytes -= len(entry.Text) + len(entry.Base); i == count || bytes < 0 {
			return i
		}
	}
	return len(entries)
}
