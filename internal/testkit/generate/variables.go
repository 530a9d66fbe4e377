package generate

import (
	"fmt"
	"slices"
	"strings"
)

type variable struct {
	name string
	kind kind
}

// variables is a set, in order of appearance.
type variables []variable

func (vars variables) with(more ...variable) variables {
	sum := slices.Clone(vars)
	for _, v := range more {
		if !slices.Contains(sum, v) {
			sum = append(sum, v)
		}
	}
	return sum
}

func (vars variables) without(others variables) variables {
	return slices.DeleteFunc(slices.Clone(vars), func(v variable) bool { return slices.Contains(others, v) })
}

func (vars variables) of(want kind) variables {
	return slices.DeleteFunc(slices.Clone(vars), func(v variable) bool { return !v.kind.fits(want) })
}

func (vars variables) has(want kind) bool { return len(vars.of(want)) > 0 }

func (vars variables) String() string {
	names := make([]string, len(vars))
	for i, v := range vars {
		names[i] = v.name
	}
	return strings.Join(names, " ")
}

func (g *generator) fresh(k kind) variable {
	g.serial++
	return variable{fmt.Sprintf("?%c%d", k, g.serial), k}
}

// reuse picks a variable of the kind, or makes one if there is none.
func (g *generator) reuse(want kind, vars variables) variable {
	if vars.has(want) {
		return pick(g, vars.of(want))
	}
	return g.fresh(want)
}

// reuseOrFresh reuses a variable with the given chance.
func (g *generator) reuseOrFresh(percent int, want kind, vars variables) variable {
	if g.chance(percent) {
		return g.reuse(want, vars)
	}
	return g.fresh(want)
}
