package generate

import "strings"

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

// between includes both bounds.
func (g *generator) between(low, high int) int { return low + g.IntN(high-low+1) }

// random is the generator, or a writer that embeds it.
type random interface {
	IntN(n int) int
	Perm(n int) []int
}

func pick[T any](g random, items []T) T { return items[g.IntN(len(items))] }

func (g *generator) oneOf(texts ...string) string { return pick(g, texts) }

// sample returns up to n different items, in random order.
func sample[T any](g random, items []T, n int) []T {
	var chosen []T
	for _, i := range g.Perm(len(items))[:min(n, len(items))] {
		chosen = append(chosen, items[i])
	}
	return chosen
}

// maybe returns the text with the given chance, and else nothing.
func (g *generator) maybe(percent int, text string) string {
	if g.chance(percent) {
		return text
	}
	return ""
}

// several joins between low and high texts.
func (g *generator) several(low, high int, separator string, text func() string) string {
	texts := make([]string, g.between(low, high))
	for i := range texts {
		texts[i] = text()
	}
	return strings.Join(texts, separator)
}

// option is a way to write something, and how often it is taken.
type option struct {
	weight int
	text   func() string
}

func (g *generator) choose(options []option) string {
	total := 0
	for _, o := range options {
		total += o.weight
	}
	n := g.IntN(total)
	for n >= options[0].weight {
		n -= options[0].weight
		options = options[1:]
	}
	return options[0].text()
}
