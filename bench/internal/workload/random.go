package workload

// Twister is the Mersenne Twister MT19937, seeded and scaled like Python's
// random.Random, so that a program in either language can make the same data.
type Twister struct {
	state [stateSize]uint32
	next  int
}

const stateSize = 624

// NewTwister returns the generator for a seed.
func NewTwister(seed uint32) *Twister {
	t := &Twister{}
	s := &t.state
	s[0] = 19650218
	for i := 1; i < stateSize; i++ {
		s[i] = 1812433253*(s[i-1]^s[i-1]>>30) + uint32(i)
	}
	i := 1
	for round := range 2*stateSize - 1 {
		if previous := s[i-1] ^ s[i-1]>>30; round < stateSize {
			s[i] = (s[i] ^ previous*1664525) + seed
		} else {
			s[i] = (s[i] ^ previous*1566083941) - uint32(i)
		}
		if i++; i == stateSize {
			s[0], i = s[stateSize-1], 1
		}
	}
	s[0] = 1 << 31
	return t
}

func (t *Twister) uint32() uint32 {
	s, i := &t.state, t.next
	t.next = (i + 1) % stateSize
	y := s[i]&(1<<31) | s[t.next]&(1<<31-1)
	s[i] = s[(i+397)%stateSize] ^ y>>1 ^ (y&1)*0x9908B0DF
	y = s[i]
	y ^= y >> 11
	y ^= y << 7 & 0x9D2C5680
	y ^= y << 15 & 0xEFC60000
	return y ^ y>>18
}

// Float returns a number in [0, 1) with 53 random bits.
func (t *Twister) Float() float64 {
	high, low := uint64(t.uint32()>>5), uint64(t.uint32()>>6)
	return float64(high<<26|low) / (1 << 53)
}
