package datamap

import (
	"bytes"
	"encoding/binary"
	"hash/maphash"
	"runtime"
)

// filter is a Bloom filter that keeps each entry within one cache line. It never
// forgets an entry; the fuller it is, the more often it claims one wrongly.
type filter [][8]uint64

func newFilter(size int) filter { return make(filter, max(1, size/64)) }

// add reports whether the hash may have been added before.
func (f filter) add(hash uint64) bool {
	block, bits := &f[hash%uint64(len(f))], mix(hash)
	var missing uint64
	for i := range block {
		bit := uint64(1) << (bits & 63)
		missing |= bit &^ block[i]
		block[i] |= bit
		bits >>= 6
	}
	return missing == 0
}

// fetch brings the blocks of some hashes into the processor's cache. Its loop is so short that the processor waits for
// many of them at once, whereas add would wait for each in turn.
func (f filter) fetch(hashes []uint64) {
	var sum uint64
	for _, hash := range hashes {
		sum += f[hash%uint64(len(f))][0]
	}
	runtime.KeepAlive(sum)
}

func (f filter) mayHave(hash uint64) bool {
	block, bits := &f[hash%uint64(len(f))], mix(hash)
	for i := range block {
		if block[i]&(1<<(bits>>(6*i)&63)) == 0 {
			return false
		}
	}
	return true
}

const (
	cacheChunkBits = 20
	// An entry is an id, a length and a packed term.
	cacheEntryHead = 8 + 4
)

// termCache maps packed terms to their ids. It holds no pointers to them, which
// keeps millions of terms small and out of the garbage collector's way.
type termCache struct {
	// A bucket has the upper half of a term's hash, and its entry's address plus 1.
	buckets []uint64
	chunks  [][]byte
	count   int
}

func hashPacked(packed []byte) uint64 { return maphash.Bytes(hashSeed, packed) }

func (c *termCache) size() int { return 8*len(c.buckets) + len(c.chunks)<<cacheChunkBits }

func (c *termCache) entry(bucket uint64) (id int64, packed []byte) {
	address := uint32(bucket) - 1
	entry := c.chunks[address>>cacheChunkBits][address&(1<<cacheChunkBits-1):]
	length := binary.LittleEndian.Uint32(entry[8:])
	return int64(binary.LittleEndian.Uint64(entry)), entry[cacheEntryHead : cacheEntryHead+length]
}

// get returns 0 for a term that is not cached.
func (c *termCache) get(packed []byte, hash uint64) int64 {
	if c.count == 0 {
		return 0
	}
	mask := uint64(len(c.buckets) - 1)
	for i := hash >> 32 & mask; c.buckets[i] != 0; i = (i + 1) & mask {
		if c.buckets[i]>>32 == hash>>32 {
			if id, known := c.entry(c.buckets[i]); bytes.Equal(known, packed) {
				return id
			}
		}
	}
	return 0
}

// put adds a term that is not cached, unless it is too long.
func (c *termCache) put(packed []byte, hash uint64, id int64) bool {
	size := cacheEntryHead + len(packed)
	if size >= 1<<cacheChunkBits {
		return false
	}
	if len(c.chunks) == 0 {
		// The first chunk grows on demand, as most writes are small.
		c.chunks = append(c.chunks, nil)
	} else if len(c.chunks[len(c.chunks)-1])+size >= 1<<cacheChunkBits {
		c.chunks = append(c.chunks, make([]byte, 0, 1<<cacheChunkBits))
	}
	last := len(c.chunks) - 1
	address := last<<cacheChunkBits + len(c.chunks[last])
	chunk := binary.LittleEndian.AppendUint64(c.chunks[last], uint64(id))
	c.chunks[last] = append(binary.LittleEndian.AppendUint32(chunk, uint32(len(packed))), packed...)
	if c.count++; 3*c.count > 2*len(c.buckets) {
		old := c.buckets
		c.buckets = make([]uint64, max(16, 2*len(old)))
		for _, bucket := range old {
			if bucket != 0 {
				c.place(bucket)
			}
		}
	}
	c.place(hash>>32<<32 | uint64(address+1))
	return true
}

func (c *termCache) place(bucket uint64) {
	mask := uint64(len(c.buckets) - 1)
	i := bucket >> 32 & mask
	for c.buckets[i] != 0 {
		i = (i + 1) & mask
	}
	c.buckets[i] = bucket
}

func (c *termCache) each(visit func(packed []byte)) {
	for _, bucket := range c.buckets {
		if bucket != 0 {
			_, packed := c.entry(bucket)
			visit(packed)
		}
	}
}
