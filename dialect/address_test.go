package dialect_test

import (
	"os"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect"
)

func TestAConnectionStringIsNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	openTarget := func(address string) (*dialect.DB, error) {
		db, _, err := dialect.OpenTarget(address)
		return db, err
	}
	for _, address := range []string{
		"host=db password=s3cret", "host=db user=me password = s3cret", "host=db dbname=rdf",
		"./host=db password=s3cret",
		"Server=db;Uid=me;Pwd=s3cret", "Data Source=db;User ID=me", "DSN=rdf", "jdbc:oracle:thin:me/s3cret@db",
		"me:s3cret@tcp(db:3306)", "me:s3cret@db", "me/s3cret@db", "db:5432", "sqlite:rdf.db", "file:rdf.db",
		" postgres://me:s3cret@db/rdf", "postgres:me:s3cret@db", "oracle://me:s3cret@db", "duckdb:me:s3cret@db",
	} {
		for _, open := range []func(string) (*dialect.DB, error){
			dialect.Open, dialect.OpenBackend, dialect.OpenSource, openTarget,
		} {
			if _, err := open(address); err == nil || strings.Contains(err.Error(), "s3cret") {
				t.Errorf("%q gives %v", address, err)
			}
		}
	}
	if files, err := os.ReadDir("."); err != nil || len(files) > 0 {
		t.Errorf("the folder has %v, %v", files, err)
	}
	// The second spelling is good once the first has made the file.
	for _, path := range []string{"./run=10:00@home.db", "run=10:00@home.db"} {
		db, err := dialect.Open(path)
		if err != nil {
			t.Fatal(err)
		}
		_ = db.Close()
	}
}
