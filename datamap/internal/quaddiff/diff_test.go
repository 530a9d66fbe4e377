package quaddiff

import (
	"cmp"
	"crypto/sha256"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/rdftest"
	"github.com/relrdf/relrdf/rdf"
)

func turtle(t *testing.T, text string) []rdf.Quad {
	return rdftest.Parse(t, rdf.TriG, "PREFIX : <urn:> "+text)
}

func relabelled(quads []rdf.Quad, label func(string) string) []rdf.Quad {
	quads = slices.Clone(quads)
	for i := range quads {
		for _, t := range []*rdf.Term{&quads[i].Subject, &quads[i].Object} {
			if t.Kind == rdf.Blank {
				t.Value = label(t.Value)
			}
		}
	}
	return quads
}

func scoped(quads []rdf.Quad, scope string) []rdf.Quad {
	return relabelled(quads, func(label string) string { return scope + label })
}

// disguised returns the quads in another order, and with labels that tell nothing.
func disguised(quads []rdf.Quad, random *rand.Rand) []rdf.Quad {
	salt := fmt.Sprint(random.Int())
	quads = relabelled(quads, func(label string) string { return fmt.Sprintf("n%x", sha256.Sum256([]byte(salt+label))) })
	random.Shuffle(len(quads), func(i, j int) { quads[i], quads[j] = quads[j], quads[i] })
	return quads
}

// apply returns the old set with the difference applied, and the sizes of that.
func apply(t *testing.T, room int, old, new []rdf.Quad, inUse ...string) (result []rdf.Quad, removed, added int) {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	d, set := New(room), map[rdf.Quad]bool{}
	defer d.Close()
	d.marks.Run = 100
	done := make(chan error, 1)
	go func() {
		var err error
		for _, q := range scoped(new, "b2_") {
			err = cmp.Or(err, d.New(q))
		}
		done <- err
	}()
	for _, q := range scoped(old, "b1_") {
		set[q] = true
		check(d.Old(q))
	}
	check(<-done)
	before, repeats := len(set), len(old)-len(set)
	counts, err := d.Compare(t.Context(), func(_ []string, release func(string)) error {
		for _, label := range inUse {
			release(label)
		}
		return nil
	})
	check(err)
	check(d.Removed(t.Context(), func(q rdf.Quad) error {
		delete(set, q)
		return nil
	}))
	kept := len(set)
	check(d.Added(t.Context(), false, func(q rdf.Quad) error {
		set[q] = true
		return nil
	}))
	if counts.Kept != int64(kept) || repeats == 0 && counts.Removed != int64(before-kept) {
		t.Errorf("the counts are %+v, but %d of %d quads were kept", counts, kept, before)
	}
	return slices.Collect(maps.Keys(set)), before - kept, len(set) - kept
}

const ample = 1 << 30

func TestTheDifferenceIsSmall(t *testing.T) {
	long := strings.Repeat("x", chunkBytes/3)
	for _, c := range []struct {
		old, new       string
		removed, added int
	}{
		{":a :p 1, 2, 3, 3 .", ":a :p 2, 3, 4, 2, 4 .", 1, 1},
		{`:a :p 1, "1", 01 . :g { :a :p 2 }`, `:a :p 1, 2, "1"@en .`, 3, 2},
		{`:a :p "1` + long + `", "2` + long + `", "3` + long + `", 4, 5 .`, `:a :p "2` + long + `", 5, 6 .`, 3, 1},
		{":a :p [], [] .", ":a :p [] .", 1, 0},
		{":a :p [] .", ":a :p [], [] .", 0, 1},
		{":a :p _:x . :b :p _:x .", ":a :p _:x . :b :p _:y .", 1, 1},
		{":a :p _:x . :b :p _:y .", ":a :p _:x . :b :p _:x .", 1, 1},
		{"_:x :p _:x .", "_:x :p _:y .", 1, 1},
		{":a :p _:x . _:x :q 1 .", ":a :p _:y, _:y . _:y :q 1, 1 .", 0, 0},
		{":a :p [ :q 1 ; :r 2 ] . :b :p [ :q 1 ; :r 2 ] .", ":c :p [] . :a :p [ :q 1 ; :r 3 ] . :b :p [ :q 1 ; :r 2 ] .", 1, 2},
		{":a :p (1 2 3 4 5 6) .", ":a :p (1 2 3 9 4 5 6) .", 1, 3},
		{":a :p (0 0 0 0 0 0) .", ":a :p (0 0 0 0 0 0) ; :q [] .", 0, 1},
	} {
		old, new := turtle(t, c.old), turtle(t, c.new)
		result, removed, added := apply(t, ample, old, new)
		rdftest.AssertIsomorphic(t, result, new)
		if removed != c.removed || added != c.added {
			t.Errorf("%.80s to %.80s: removed %d and added %d, want %d and %d", c.old, c.new, removed, added, c.removed, c.added)
		}
	}
}

// tangle links blank nodes at random, with little to tell them apart. With a tree, each has one link to it.
func tangle(random *rand.Rand, size int, tree bool) (quads []rdf.Quad) {
	blank := func(n int) rdf.Term { return rdf.NewBlank(fmt.Sprint("n", n)) }
	for n := 1; n < size; n++ {
		q := rdf.Quad{Subject: blank(random.IntN(n)), Predicate: rdf.NewIRI(fmt.Sprint("urn:", random.IntN(5)/4)), Object: blank(n)}
		switch {
		case random.IntN(8) == 0:
			q.Subject = rdf.NewIRI("urn:root")
		case !tree:
			q.Subject, q.Object = blank(random.IntN(size/2+1)), blank(random.IntN(size/2+1))
		}
		quads = append(quads, q)
	}
	return quads
}

func TestTheSameShapesDifferInNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	unchanged := func(what string, old, new []rdf.Quad) {
		t.Helper()
		if _, removed, added := apply(t, ample, old, new); removed+added > 0 {
			t.Errorf("%s: removed %d and added %d of %d", what, removed, added, len(old))
		}
	}
	// Colours cannot tell two rings of three from one of six.
	rings := turtle(t, "_:a :p _:b . _:b :p _:c . _:c :p _:a . _:d :p _:e . _:e :p _:f . _:f :p _:d . "+
		"_:1 :p _:2 . _:2 :p _:3 . _:3 :p _:4 . _:4 :p _:5 . _:5 :p _:6 . _:6 :p _:1 .")
	lists := turtle(t, strings.Repeat(":a :p ("+strings.Repeat("0 ", 200)+") . ", 3))
	for range 100 {
		unchanged("rings", rings, disguised(rings, random))
		tree, knot := tangle(random, 80, true), tangle(random, 80, false)
		unchanged("a tree", tree, disguised(tree, random))
		shuffled := slices.Clone(knot)
		random.Shuffle(len(knot), func(i, j int) { shuffled[i], shuffled[j] = shuffled[j], shuffled[i] })
		unchanged("a knot with its labels", knot, shuffled)
	}
	unchanged("lists", lists, disguised(lists, random))
}

func TestAnyDifferenceGivesTheNewSet(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 300 {
		old := tangle(random, 2+random.IntN(14), random.IntN(2) == 0)
		new := slices.Concat(old[random.IntN(len(old)):], tangle(random, random.IntN(6), false))
		if random.IntN(2) == 0 {
			new = disguised(new, random)
		}
		result, _, _ := apply(t, ample, old, new)
		rdftest.AssertIsomorphic(t, result, new)
	}
}

func TestLargeSets(t *testing.T) {
	var quads []rdf.Quad
	for i := range 5 * marksAtOnce {
		quads = append(quads, rdf.Quad{Subject: rdf.NewIRI(fmt.Sprint("urn:", i/7)), Predicate: rdf.NewIRI("urn:p"), Object: rdf.NewString(fmt.Sprint(i))})
	}
	result, removed, added := apply(t, ample, quads[:len(quads)-300], quads[200:])
	if rdftest.AssertIsomorphic(t, result, quads[200:]); removed != 200 || added != 300 {
		t.Errorf("removed %d and added %d", removed, added)
	}
}

func TestNodesThatAreNotPairedAreNew(t *testing.T) {
	quads := turtle(t, ":a :p 1, _:x, _:y . _:x :q 1 . _:y :q 2 .")
	result, removed, added := apply(t, ample, quads, quads, "b1_x")
	rdftest.AssertIsomorphic(t, result, quads)
	if text := fmt.Sprint(result); removed != 2 || added != 2 || strings.Contains(text, "b1_x") {
		t.Errorf("with a node in use, removed %d and added %d, to get %s", removed, added, text)
	}
	result, removed, added = apply(t, 2*nodeBytes, quads, quads)
	rdftest.AssertIsomorphic(t, result, quads)
	if removed != 4 || added != 4 {
		t.Errorf("without room, removed %d and added %d", removed, added)
	}
}
