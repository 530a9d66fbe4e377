// Package workload records which queries each store is asked, for the advisor.
//
// While a query runs, its text is only counted in memory. Later, another goroutine parses the texts, groups them by
// their skeleton, which is a query without its constants, and saves one example of each group in the catalog.
package workload

import (
	"maps"
	"math/rand/v2"
	"strings"
	"sync"
	"time"
)

const (
	// maxQueryBytes is the longest query that is recorded.
	maxQueryBytes = 16 << 10
	// maxTexts bounds the distinct texts that wait to be saved.
	maxTexts = 1024
)

// Store identifies a store, and tells it from an earlier one of the same name.
type Store struct {
	Name string
	// Created is in microseconds since 1970.
	Created int64
}

// Query is a text, with the options that change what it reads.
type Query struct {
	Text              string `json:"text"`
	Base              string `json:"base,omitempty"`
	UnionDefaultGraph bool   `json:"unionDefaultGraph,omitempty"`
	Entailment        string `json:"entailment,omitempty"`
	// Bindings has a line with the name and the term of each bound variable. Group writes those into the text.
	Bindings string `json:"-"`
}

type request struct {
	store Store
	query Query
}

type tally struct {
	request
	runs int64
}

// Recorder counts queries, and has them saved now and then. It is safe for concurrent use.
type Recorder struct {
	interval time.Duration
	save     func(Store, map[Query]int64) error

	// saving is held for a whole flush, and mutex never while saving.
	saving, mutex sync.Mutex
	tallies       []tally
	places        map[request]int
	timer         *time.Timer
	closed        bool
}

// NewRecorder returns a recorder that passes a query's runs to save within
// interval. If that fails, they wait for the flush after a later query.
func NewRecorder(interval time.Duration, save func(Store, map[Query]int64) error) *Recorder {
	return &Recorder{interval: interval, save: save, places: map[request]int{}}
}

// Record counts one run.
func (r *Recorder) Record(store Store, query Query) {
	if len(query.Text)+len(query.Base)+len(query.Bindings) > maxQueryBytes {
		return
	}
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.closed {
		return
	}
	r.add(request{store, query}, 1)
	if r.timer == nil {
		r.timer = time.AfterFunc(r.interval, r.flush)
	}
}

// add counts some runs of a text. Once there are too many texts, it keeps a weighted sample: the runs are added to a
// tally that has few, and that tally then stands for the old or the new text, with a chance in proportion to their
// runs. So the count of each text, and of each skeleton, stays right on average.
func (r *Recorder) add(key request, runs int64) {
	place, known := r.places[key]
	switch {
	case known:
		r.tallies[place].runs += runs
		return
	case len(r.tallies) < maxTexts:
		place, r.tallies = len(r.tallies), append(r.tallies, tally{runs: runs})
	default:
		const draws = 4
		for i := range draws {
			if drawn := rand.IntN(maxTexts); i == 0 || r.tallies[drawn].runs < r.tallies[place].runs {
				place = drawn
			}
		}
		if r.tallies[place].runs += runs; rand.Int64N(r.tallies[place].runs) >= runs {
			return
		}
		delete(r.places, r.tallies[place].request)
	}
	// The text may be a part of something much larger.
	key.query.Text = strings.Clone(key.query.Text)
	r.tallies[place].request, r.places[key] = key, place
}

// flush saves what has been counted.
func (r *Recorder) flush() {
	r.mutex.Lock()
	r.timer = nil
	r.mutex.Unlock()
	r.Unsaved(func(stores map[Store]map[Query]int64) {
		maps.DeleteFunc(stores, func(store Store, runs map[Query]int64) bool { return r.save(store, runs) == nil })
	})
}

func (r *Recorder) take() map[Store]map[Query]int64 {
	r.mutex.Lock()
	tallies := r.tallies
	r.tallies, r.places = nil, map[request]int{}
	r.mutex.Unlock()
	stores := map[Store]map[Query]int64{}
	for _, t := range tallies {
		if stores[t.store] == nil {
			stores[t.store] = map[Query]int64{}
		}
		stores[t.store][t.query] = t.runs
	}
	return stores
}

func (r *Recorder) putBack(store Store, runs map[Query]int64) {
	for query, n := range runs {
		r.mutex.Lock() // for each, so that no query waits for them all
		r.add(request{store, query}, n)
		r.mutex.Unlock()
	}
}

// Unsaved calls work with the runs of the stores that wait to be saved, and saves
// none meanwhile. Those that work deletes are forgotten.
func (r *Recorder) Unsaved(work func(map[Store]map[Query]int64)) {
	r.saving.Lock()
	defer r.saving.Unlock()
	stores := r.take()
	work(stores)
	for store, runs := range stores {
		r.putBack(store, runs)
	}
}

// Close flushes for the last time.
func (r *Recorder) Close() {
	r.mutex.Lock()
	if r.closed = true; r.timer != nil {
		r.timer.Stop()
	}
	r.mutex.Unlock()
	r.flush()
}
