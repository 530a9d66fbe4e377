package tests

import (
	"fmt"
	"strings"
	"testing"

	"github.com/relrdf/relrdf"
)

func TestSizesFollowTheData(t *testing.T) {
	const subjects, textBytes = 2000, 400
	var data strings.Builder
	for i := range subjects {
		fmt.Fprintf(&data, ":s%d :n %d ; :text \"%0*d\" .\n", i, i, textBytes, i)
	}
	eachFixture(t, func(t *testing.T, f fixture) {
		f.load("s", relrdf.LoadOptions{}, trigInput(":a :rare :b ."))
		_, err := f.store("s").Sizes(t.Context()) // a database must not go on to repeat this answer
		f.check(err)
		f.load("s", relrdf.LoadOptions{}, trigInput(data.String()))
		sizes, err := f.store("s").Sizes(t.Context())
		f.check(err)
		byName := map[string]relrdf.TableSize{}
		for _, table := range sizes.Tables {
			byName[table.Name] = table
		}
		numbers, texts := byName["rdf_s_n"], byName["rdf_s_text"]
		if len(sizes.Tables) != 3 || numbers.Rows != subjects || texts.Rows != subjects || sizes.Tables[2].Rows != 1 {
			t.Errorf("the tables are %+v", sizes.Tables)
		}
		if texts.Bytes < subjects*textBytes || texts.Bytes > 10*subjects*textBytes || numbers.Bytes < subjects*10 ||
			numbers.Bytes >= texts.Bytes {
			t.Errorf("numbers take %d bytes, and texts %d", numbers.Bytes, texts.Bytes)
		}
		if sizes.Dictionary.Rows != f.describe("s").Terms || sizes.Dictionary.Bytes < subjects*20 {
			t.Errorf("the dictionary is %+v", sizes.Dictionary)
		}
		if name := f.plainSQL().Dialect().Name(); sizes.Estimated != (name == "sqlite" || name == "duckdb") {
			t.Errorf("Estimated = %v", sizes.Estimated)
		}
	})
}
