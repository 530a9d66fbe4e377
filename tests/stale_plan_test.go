package tests

import (
	"fmt"
	"testing"

	"github.com/relrdf/relrdf/internal/testkit/generate"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestGeneratedWritesLeaveNoStalePlan(t *testing.T) {
	testenv.EachStoreBackend(t, func(t *testing.T, backend testenv.Backend) {
		count := max(2, quickSeeds[backend.Name]/5)
		if *seedCount > 0 {
			count = *seedCount
		}
		for seed := *firstSeed; seed < *firstSeed+count; seed++ {
			t.Run(fmt.Sprint("seed", seed), func(t *testing.T) {
				t.Parallel()
				c, err := generate.NewInterleaved(seed)
				if err != nil {
					t.Fatal(err)
				}
				for _, err := range c.Run(generatedEngine(newFixture(t, backend.NewURL(t)), "s", c.Schema, false)) {
					t.Error(err)
				}
			})
		}
	})
}
