package xpathre

import (
	"cmp"
	"slices"
	"sync"
	"unicode"
)

type span struct{ low, high rune }

// runeSet is a set of characters. In a normalized one the spans rise and do not touch.
type runeSet []span

func (s runeSet) normalized() runeSet {
	var merged runeSet
	for _, next := range slices.SortedFunc(slices.Values(s), func(a, b span) int { return cmp.Compare(a.low, b.low) }) {
		if last := len(merged) - 1; last >= 0 && next.low <= merged[last].high+1 {
			merged[last].high = max(merged[last].high, next.high)
		} else {
			merged = append(merged, next)
		}
	}
	return merged
}

func (s runeSet) complement() runeSet {
	var gaps runeSet
	var from rune
	for _, next := range s.normalized() {
		if next.low > from {
			gaps = append(gaps, span{from, next.low - 1})
		}
		from = next.high + 1
	}
	if from <= unicode.MaxRune {
		gaps = append(gaps, span{from, unicode.MaxRune})
	}
	return gaps
}

func (s runeSet) minus(other runeSet) runeSet {
	return append(s.complement(), other...).complement()
}

// folded returns the characters of a range in all their cases.
func folded(low, high rune) runeSet {
	set := runeSet{{low, high}}
	lastCased := rune(unicode.CaseRanges[len(unicode.CaseRanges)-1].Hi)
	for c := low; c <= min(high, lastCased); c++ {
		for other := unicode.SimpleFold(c); other != c; other = unicode.SimpleFold(other) {
			if other < low || other > high {
				set = append(set, span{other, other})
			}
		}
	}
	return set
}

// category returns a Unicode general category, or nil if XSD has none of that name.
func category(name string) runeSet {
	table := unicode.Categories[name]
	if table == nil || name == "LC" || name == "Cs" {
		return nil
	}
	var set runeSet
	add := func(low, high, stride rune) {
		if stride == 1 {
			set = append(set, span{low, high})
			return
		}
		for c := low; c <= high; c += stride {
			set = append(set, span{c, c})
		}
	}
	for _, r := range table.R16 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	for _, r := range table.R32 {
		add(rune(r.Lo), rune(r.Hi), rune(r.Stride))
	}
	return set.normalized()
}

// classEscapes holds \s, \d, \w, and XML's name characters \i and \c.
var classEscapes = sync.OnceValue(func() map[rune]runeSet {
	nameStart := runeSet{
		{':', ':'}, {'A', 'Z'}, {'_', '_'}, {'a', 'z'}, {0xC0, 0xD6}, {0xD8, 0xF6}, {0xF8, 0x2FF}, {0x370, 0x37D},
		{0x37F, 0x1FFF}, {0x200C, 0x200D}, {0x2070, 0x218F}, {0x2C00, 0x2FEF}, {0x3001, 0xD7FF}, {0xF900, 0xFDCF},
		{0xFDF0, 0xFFFD}, {0x10000, 0xEFFFF},
	}
	nameRest := runeSet{{'-', '.'}, {'0', '9'}, {0xB7, 0xB7}, {0x300, 0x36F}, {0x203F, 0x2040}}
	return map[rune]runeSet{
		's': {{'\t', '\n'}, {'\r', '\r'}, {' ', ' '}},
		'd': category("Nd"),
		'w': slices.Concat(category("L"), category("M"), category("N"), category("S")).normalized(),
		'i': nameStart,
		'c': slices.Concat(nameStart, nameRest).normalized(),
	}
})
