package backends_test

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/relrdf/relrdf/dialect"
	"github.com/relrdf/relrdf/dialect/backends"
	"github.com/relrdf/relrdf/dialect/foreign"
	"github.com/relrdf/relrdf/dialect/rebuild"
)

// The compiler can tell that a backend has lost an optional interface, but not that it has gained one by embedding.
func TestEachOptionalInterfaceHasExactlyItsBackends(t *testing.T) {
	const hosts = "sqlite postgres mysql mariadb sqlserver citus"
	for optional, want := range map[reflect.Type]string{
		reflect.TypeFor[dialect.CatalogHost]():    hosts,
		reflect.TypeFor[dialect.Scripter]():       hosts,
		reflect.TypeFor[foreign.Provider]():       hosts,
		reflect.TypeFor[rebuild.Provider]():       hosts,
		reflect.TypeFor[dialect.Cluster]():        "citus",
		reflect.TypeFor[dialect.Concluder]():      "sqlserver",
		reflect.TypeFor[dialect.DDLCommitter]():   "mysql mariadb",
		reflect.TypeFor[dialect.EditionReader]():  "sqlite",
		reflect.TypeFor[dialect.IndexBuilder]():   "sqlite mysql mariadb",
		reflect.TypeFor[dialect.IntegerQuerier](): "postgres mysql mariadb citus",
		reflect.TypeFor[dialect.Library]():        "sqlite",
		reflect.TypeFor[dialect.MomentReader]():   "postgres citus",
		reflect.TypeFor[dialect.ReaderExcluder](): "postgres sqlserver citus",
		reflect.TypeFor[dialect.ReaderLocker]():   "sqlserver citus",
		reflect.TypeFor[dialect.RowIdentifier]():  "postgres citus",
		reflect.TypeFor[dialect.SharedFile]():     "sqlite",
		reflect.TypeFor[dialect.ViewSpeller]():    hosts + " duckdb",
		reflect.TypeFor[dialect.Glancer]():        "postgres mysql mariadb citus",
		reflect.TypeFor[dialect.Pipeliner]():      "postgres mysql mariadb citus",
		reflect.TypeFor[dialect.TableRenamer]():   "mysql mariadb sqlserver",
		reflect.TypeFor[dialect.BulkRenamer]():    "sqlite",
		reflect.TypeFor[dialect.ViewRenamer]():    "postgres citus",
		reflect.TypeFor[dialect.Warner]():         "mysql mariadb",
		reflect.TypeFor[dialect.WriterBlocker]():  "sqlite sqlserver",
	} {
		lacks := func(name string) bool { return !reflect.TypeOf(must(backends.ByName(name))).Implements(optional) }
		if got := strings.Join(slices.DeleteFunc(backends.Names(), lacks), " "); got != want {
			t.Errorf("%v is implemented by %q, want %q", optional, got, want)
		}
	}
}
