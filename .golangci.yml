version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - lll
    - misspell
    - nolintlint
    - rowserrcheck
    - unconvert
    - wastedassign
  settings:
    # Imports point one way, in the order of the table in docs/architecture.md.
    depguard:
      rules:
        terms:
          list-mode: lax
          files:
            - "${base-path}/rdf/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf/sparql, desc: &terms "sparql is built on rdf"}
        no-sql:
          list-mode: lax
          files:
            - "${base-path}/{rdf,sparql}/**"
            - "!$test"
          deny:
            - {pkg: database/sql, desc: &no-sql "rdf and sparql know no SQL"}
            - {pkg: github.com/relrdf/relrdf/dialect, desc: *no-sql}
        below-schemas:
          list-mode: lax
          files:
            - "${base-path}/{rdf,sparql,dialect,loaders,migrations}/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf/schema, desc: &below-schemas "this package knows no schema"}
        below-loaders:
          list-mode: lax
          files:
            - "${base-path}/{rdf,sparql,dialect,schema}/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf/loaders, desc: &below-loaders "this package lies below loaders and migrations"}
            - {pkg: github.com/relrdf/relrdf/migrations, desc: *below-loaders}
        below-datamap:
          list-mode: lax
          files:
            - "${base-path}/{rdf,sparql,dialect,schema,loaders,migrations}/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf/datamap, desc: &below-datamap "datamap is built on this package"}
        below-querymap:
          list-mode: lax
          files:
            - "${base-path}/{rdf,sparql,dialect,schema,loaders,migrations,datamap}/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf/querymap, desc: &below-querymap "querymap is built on this package"}
        only-sources:
          list-mode: lax
          files:
            - "${base-path}/querymap/internal/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf/schema/physical, desc: &only-sources "the translator sees stores and views only as sources"}
            - {pkg: github.com/relrdf/relrdf/schema/view, desc: *only-sources}
            - {pkg: github.com/relrdf/relrdf/datamap, desc: *only-sources}
        below-the-catalog:
          list-mode: lax
          files:
            - "${base-path}/{rdf,sparql,dialect,schema,loaders,migrations,datamap,querymap}/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf/internal/catalog, desc: &below-the-catalog "this package knows no catalog"}
            - {pkg: github.com/relrdf/relrdf/internal/access, desc: *below-the-catalog}
        below-the-engine:
          list-mode: lax
          files:
            - "${base-path}/{rdf,sparql,dialect,schema,loaders,migrations,datamap,querymap,internal/catalog,internal/access,internal/trial}/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf/internal/engine, desc: &below-the-engine "the engine is built on this package"}
        below-features:
          list-mode: lax
          files:
            - "${base-path}/{rdf,sparql,dialect,schema,loaders,migrations,datamap,querymap,internal/catalog,internal/engine}/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf/internal/relayout, desc: &below-features "a feature is built on the engine"}
            - {pkg: github.com/relrdf/relrdf/internal/archive, desc: *below-features}
        engine:
          list-mode: lax
          files:
            - "${base-path}/internal/engine/*.go"
            - "!$test"
          allow:
            - github.com/relrdf/relrdf/internal/engine/connect
          deny:
            - {pkg: github.com/relrdf/relrdf/internal/engine/, desc: "a feature is built on the engine"}
        below-the-api:
          list-mode: lax
          files:
            - "${base-path}/{rdf,sparql,dialect,schema,loaders,migrations,datamap,querymap,internal}/**"
            - "!$test"
          deny:
            - {pkg: github.com/relrdf/relrdf$, desc: &below-the-api "only the interfaces use the public API"}
            - {pkg: github.com/relrdf/relrdf/api, desc: *below-the-api}
            - {pkg: github.com/relrdf/relrdf/web, desc: *below-the-api}
        product:
          list-mode: lax
          files: ["$all", "!$test", "!**/internal/testkit/**", "!${base-path}/bench/**"]
          deny:
            - {pkg: github.com/relrdf/relrdf/internal/testkit, desc: &product "internal/testkit is for tests and the benchmark"}
        drivers:
          list-mode: lax
          files:
            - "$all"
            - "!$test"
            - "!${base-path}/dialect/{sqlite,postgres,citus,mysql,sqlserver,duckdb}/**"
            - "!${base-path}/loaders/**"
            - "!${base-path}/internal/testkit/**"
          deny:
            - {pkg: github.com/jackc/pgx, desc: &drivers "only a backend's folder and loaders import a driver"}
            - {pkg: github.com/go-sql-driver/mysql, desc: *drivers}
            - {pkg: github.com/mattn/go-sqlite3, desc: *drivers}
            - {pkg: github.com/microsoft/go-mssqldb, desc: *drivers}
            - {pkg: github.com/duckdb, desc: *drivers}
            - {pkg: gorm.io/driver, desc: *drivers}
        backends:
          list-mode: lax
          files:
            - "$all"
            - "!$test"
            - "!${base-path}/dialect/{sqlite,postgres,citus,mysql,sqlserver,duckdb}/**"
            - "!${base-path}/loaders/**"
            - "!${base-path}/internal/testkit/**"
            - "!${base-path}/dialect/backends/**"
            - "!${base-path}/{bench,cmd/relrdf}/duckdb.go"
          deny:
            - {pkg: github.com/relrdf/relrdf/dialect/sqlite, desc: &backends "ask the dialect for a capability or a limit"}
            - {pkg: github.com/relrdf/relrdf/dialect/postgres, desc: *backends}
            - {pkg: github.com/relrdf/relrdf/dialect/citus, desc: *backends}
            - {pkg: github.com/relrdf/relrdf/dialect/mysql, desc: *backends}
            - {pkg: github.com/relrdf/relrdf/dialect/sqlserver, desc: *backends}
            - {pkg: github.com/relrdf/relrdf/dialect/duckdb, desc: *backends}
    lll: {line-length: 120, tab-width: 4}
  exclusions:
    presets:
      - std-error-handling
    rules:
      # Tests hold queries and documents, whose lines are not ours to break.
      - {linters: [lll], path: _test\.go$}
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
