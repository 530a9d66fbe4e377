version: "2"
linters:
  default: standard
  enable:
    - copyloopvar
    - depguard
    - errorlint
    - misspell
    - nolintlint
    - rowserrcheck
    - unconvert
    - wastedassign
  settings:
    # Imports point one way, in the order of the table in docs/architecture.md.
    depguard:
      rules:
        no-sql:
          list-mode: lax
          files: ["${base-path}/rdf/**", "${base-path}/sparql/**", "!$test"]
          deny:
            - {pkg: database/sql, desc: &no-sql "rdf and sparql know no SQL"}
            - {pkg: github.com/relrdf/relrdf/dialect, desc: *no-sql}
            - {pkg: github.com/relrdf/relrdf/schema, desc: *no-sql}
            - {pkg: github.com/relrdf/relrdf/loaders, desc: *no-sql}
            - {pkg: github.com/relrdf/relrdf/datamap, desc: *no-sql}
            - {pkg: github.com/relrdf/relrdf/querymap, desc: *no-sql}
            - {pkg: github.com/relrdf/relrdf/migrations, desc: *no-sql}
        terms:
          list-mode: lax
          files: ["${base-path}/rdf/**", "!$test"]
          deny:
            - {pkg: github.com/relrdf/relrdf/sparql, desc: &terms "sparql is built on rdf"}
        dialects:
          list-mode: lax
          files: ["${base-path}/dialect/**", "!$test"]
          deny:
            - {pkg: github.com/relrdf/relrdf/schema, desc: &dialects "dialect knows no store"}
            - {pkg: github.com/relrdf/relrdf/loaders, desc: *dialects}
            - {pkg: github.com/relrdf/relrdf/migrations, desc: *dialects}
            - {pkg: github.com/relrdf/relrdf/datamap, desc: *dialects}
            - {pkg: github.com/relrdf/relrdf/querymap, desc: *dialects}
        layouts:
          list-mode: lax
          files: ["${base-path}/schema/**", "${base-path}/loaders/**", "${base-path}/migrations/**", "!$test"]
          deny:
            - {pkg: github.com/relrdf/relrdf/datamap, desc: &layouts "the two mappings are built on this package"}
            - {pkg: github.com/relrdf/relrdf/querymap, desc: *layouts}
        writing:
          list-mode: lax
          files: ["${base-path}/datamap/**", "!$test"]
          deny:
            - {pkg: github.com/relrdf/relrdf/querymap, desc: &writing "querymap is built on datamap"}
        below-the-api:
          list-mode: lax
          files: ["${base-path}/rdf/**", "${base-path}/sparql/**", "${base-path}/dialect/**", "${base-path}/schema/**", "${base-path}/loaders/**", "${base-path}/migrations/**", "${base-path}/datamap/**", "${base-path}/querymap/**", "${base-path}/internal/**", "!$test"]
          deny:
            - {pkg: github.com/relrdf/relrdf$, desc: &below-the-api "only the interfaces use the public API"}
            - {pkg: github.com/relrdf/relrdf/api, desc: *below-the-api}
            - {pkg: github.com/relrdf/relrdf/web, desc: *below-the-api}
        product:
          list-mode: lax
          files: ["$all", "!$test", "!**/internal/testkit/**"]
          deny:
            - {pkg: github.com/relrdf/relrdf/internal/testkit, desc: &product "internal/testkit is for tests"}
        drivers:
          list-mode: lax
          files: ["$all", "!$test", "!**/dialect/**", "!**/loaders/**", "!**/migrations/**", "!**/internal/testkit/**"]
          deny:
            - {pkg: github.com/jackc/pgx, desc: &drivers "ask dialect for what a driver does"}
            - {pkg: github.com/go-sql-driver/mysql, desc: *drivers}
            - {pkg: github.com/mattn/go-sqlite3, desc: *drivers}
            - {pkg: github.com/microsoft/go-mssqldb, desc: *drivers}
            - {pkg: github.com/duckdb, desc: *drivers}
            - {pkg: gorm.io/driver, desc: *drivers}
  exclusions:
    presets:
      - std-error-handling
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
