package datamap

// fingerprints has 32 bits of the hash of each term that a writer has added, in the order of their ids. With them a
// term's row can be found by its id, so a first load can build the dictionary's index on hashes at the end. Keeping
// that index up to date is slow, because hashes come in random order.
type fingerprints struct {
	firstID int64
	values  []uint32
	// overflowed is set once there were too many terms, and the values are gone.
	overflowed bool
}

// add takes the term with the next id.
func (f *fingerprints) add(hash uint64, id int64, maxBytes int) {
	if f.overflowed || 4*len(f.values) >= maxBytes {
		*f = fingerprints{overflowed: true}
		return
	}
	if len(f.values) == 0 {
		f.firstID = id
	}
	f.values = append(f.values, uint32(hash))
}

// candidates returns, in order, the ids of all terms that may have one of the hashes.
func (f *fingerprints) candidates(hashes []uint64) []int64 {
	// The sieve fits the processor's cache, and keeps most values from the map.
	const sieveBits = 1 << 21
	sieve, sought := new([sieveBits / 64]uint64), make(map[uint32]bool, len(hashes))
	for _, hash := range hashes {
		sieve[hash%sieveBits/64] |= 1 << (hash % 64)
		sought[uint32(hash)] = true
	}
	var ids []int64
	for i, value := range f.values {
		if sieve[value%sieveBits/64]&(1<<(value%64)) != 0 && sought[value] {
			ids = append(ids, f.firstID+int64(i))
		}
	}
	return ids
}
