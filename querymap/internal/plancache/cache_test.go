package plancache

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/schema/source"
)

func TestCacheKeepsToItsBounds(t *testing.T) {
	plans := new(Cache[int]).For(&source.Set{})
	for i := range 2 * maxPlans {
		key := Key{Text: fmt.Sprint(i)}
		if plans.Put(key, i, 1); len(plans.byText.entries) > maxPlans {
			t.Fatalf("the cache holds %d plans", len(plans.byText.entries))
		}
		if got, ok := plans.Get(key); !ok || got != i {
			t.Fatalf("plan %d came back as %d, %t", i, got, ok)
		}
	}
	for key, size := range map[Key]int{{Text: strings.Repeat(" ", maxText+1)}: 1, {Text: "long SQL"}: maxSQL} {
		plans.Put(key, 1, size)
		if _, ok := plans.Get(key); ok {
			t.Errorf("a plan with %d bytes of text and %d of SQL was kept", len(key.Text), size)
		}
	}
}
