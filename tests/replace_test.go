package tests

import (
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
)

func TestReplaceGraphsWritesTheDifference(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		ctx, named := t.Context(), relrdf.LoadOptions{ReplaceGraphs: true, TrackSources: true}
		counts := func(got relrdf.LoadSummary, added, deleted, duplicate int64) {
			t.Helper()
			history, err := f.store("s").History(ctx, 1)
			f.check(err)
			for _, s := range []relrdf.LoadSummary{got, history[0]} {
				if s.New != added || s.Deleted != deleted || s.Duplicate != duplicate || len(s.Sources) != len(got.Sources) {
					t.Errorf("got %+v, want %d new, %d deleted and %d duplicates", s, added, deleted, duplicate)
				}
			}
		}
		const rest = ":a :p 0 . :k { :a :p 9 } "
		counts(f.load("s", named, trigInput(rest+":g { :a :p 1, 2, _:x } :h { _:x :q (1 2) }")), 10, 0, 0)
		const second = ":g { :a :p 2, 3, _:y } :h { _:y :q (1 2) } :new { :a :p 4 }"
		counts(f.load("s", named, trigInput(second)), 2, 1, 7)
		third := f.load("s", named, trigInput(second))
		counts(third, 0, 0, 9)
		f.holds("s", trigQuads(t, rest+second))

		dry := f.load("s", relrdf.LoadOptions{ReplaceGraphs: true, DryRun: true}, trigInput(":k { :a :p 8 }"))
		if dry.New != 1 || dry.Deleted != 1 {
			t.Errorf("a dry run gives %+v", dry)
		}
		_, err := f.Load(ctx, "s", named, trigInput(":k { :a :p 8 }"), trigInput(":a :p"))
		f.isKind(err, relrdf.ErrInvalid)
		f.holds("s", trigQuads(t, rest+second))

		// The latest replacement is the only source of what it kept.
		_, err = f.store("s").Unload(ctx, third.ID)
		f.check(err)
		f.holds("s", trigQuads(t, rest))
		counts(f.load("s", relrdf.LoadOptions{Replace: true, AllowEmpty: true}), 0, 1, 0)

		blank := f.load("s", named, trigInput("_:g { :a :p 1 }"))
		if !strings.Contains(strings.Join(blank.Warnings, ""), "named by a blank node") {
			t.Errorf("the warnings are %q", blank.Warnings)
		}
		f.checksOut("s")
	})
}

func TestReplacingByNothingIsRefused(t *testing.T) {
	eachFixture(t, func(t *testing.T, f fixture) {
		const data = ":a :p 1 . :g { :a :p 2 }"
		f.load("s", relrdf.LoadOptions{}, trigInput(data))
		for _, c := range []struct {
			options relrdf.LoadOptions
			text    string
		}{
			{relrdf.LoadOptions{Replace: true}, ""},
			{relrdf.LoadOptions{Replace: true}, ":g { :a :p 3 }"},
			{relrdf.LoadOptions{ReplaceGraphs: true}, ":g { }"},
			{relrdf.LoadOptions{Replace: true, ReplaceGraphs: true, Graph: "http://e/g"}, ":h { :a :p 3 }"},
		} {
			_, err := f.Load(t.Context(), "s", c.options, trigInput(c.text))
			f.isKind(err, relrdf.ErrWouldEmpty)
			f.isKind(err, relrdf.ErrInvalid)
		}
		// A graph that is new or empty has nothing to lose.
		for range 2 {
			f.load("s", relrdf.LoadOptions{Replace: true, Graph: "http://e/empty"}, trigInput(""))
		}
		f.holds("s", trigQuads(t, data))
	})
}
