package shop

import (
	"crypto/sha256"
	"fmt"
	"testing"
)

// Measurements are comparable only while the data stays the same.
func TestDataIsStable(t *testing.T) {
	for products, want := range map[int]string{
		1:   "e05a028f51abd4f90df223fe9ab181e91a9197a0b64b5f0651803354ec930c92",
		130: "2287c154ccee1da403c8bf5f743be0474fad07138f308266fd6d2becb61eec7e",
	} {
		hash := sha256.New()
		err := Write(hash, products)
		if got := fmt.Sprintf("%x", hash.Sum(nil)); got != want || err != nil {
			t.Errorf("%d products: SHA-256 %s, %v", products, got, err)
		}
	}
}

func TestQueries(t *testing.T) {
	var analytic, ordered string
	for _, query := range Workload(7200).Queries {
		if !query.Analytic && query.Text(0) == query.Text(1) {
			t.Errorf("%s has no constant that varies", query.Name)
		}
		if query.Analytic {
			analytic += query.Name[:3]
		}
		if query.Ordered {
			ordered += query.Name[:3]
		}
	}
	if analytic != "07-08-09-10-11-12-" || ordered != "03-06-09-" {
		t.Errorf("analytic %s, ordered %s", analytic, ordered)
	}
}
