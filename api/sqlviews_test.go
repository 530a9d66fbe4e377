package api

import (
	"encoding/json"
	"testing"

	"github.com/relrdf/relrdf"
	"github.com/relrdf/relrdf/internal/testkit/testenv"
)

func TestSQLViewsAreMadeListedAndDropped(t *testing.T) {
	const path = "/api/v1/stores/s/sql-views"
	database := testenv.SQLite(t)
	s := startServer(t, Config{Database: database})
	s.createStore("s")
	s.must(sparqlUpdate("s", "INSERT DATA { <urn:a> a <urn:Pet> ; <urn:legs> 4 }"))
	set := func(body jsonObject) testRequest { return testRequest{method: "PATCH", path: path, body: body} }
	gives := func(request testRequest, count int) (views relrdf.SQLViews) {
		t.Helper()
		err := json.Unmarshal([]byte(s.must(request).body), &views)
		if err != nil || len(views.Views) != count || views.Enabled != (count > 1) {
			t.Fatalf("got %+v, %v", views, err)
		}
		return views
	}
	s.refused(400, "enabled", set(jsonObject{}))
	gives(set(jsonObject{"enabled": true}), 4)
	pet := gives(testRequest{method: "GET", path: path}, 4).Views[1]
	if want := (relrdf.SQLViewColumn{Name: "legs", Type: "integer", Property: "urn:legs"}); pet.Columns[2] != want {
		t.Errorf("the class has the view %+v", pet)
	}
	testenv.RunScript(t, database, "CREATE VIEW mine AS SELECT legs FROM "+pet.Name)
	s.refused(409, "mine", set(jsonObject{"enabled": false}))
	testenv.RunScript(t, database, "DROP VIEW mine")
	gives(set(jsonObject{"enabled": false}), 1)
}
