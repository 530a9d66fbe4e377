package main

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestMain(m *testing.M) {
	if os.Getenv(childVariable) != "" {
		main()
		return
	}
	os.Exit(m.Run())
}

func TestScaleReportsThreeStoresAndDropsThem(t *testing.T) {
	var report strings.Builder
	o := options{db: testenv.SQLite(t), schema: "vertical", products: 2, runs: 2}
	if err := runScale(t.Context(), &report, o, t.TempDir()); err != nil {
		t.Fatal(err)
	}
	if rows := regexp.MustCompile(`(?m)^ +[1-9]\d+ +[\d.]+ +\d+ +[\d.]+$`).FindAllString(report.String(),
		-1); len(rows) != 3 {
		t.Errorf("got the report\n%s", &report)
	}
	db, err := relrdf.Open(t.Context(), o.db)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	if stores, err := db.Stores(t.Context()); len(stores) > 0 || err != nil {
		t.Errorf("the stores %v are left, %v", stores, err)
	}
}
