# One table for each frequent predicate, with a native value column where its
# objects have one type. Rare predicates wait in the remainder table.
name: vertical
relations:
  - name: "%pre%"
    patterns: ["?s ?p ?o"]
    min_rows: 1000
    max_tables: 500
    attributes:
      - {name: s, position: sub}
      - {name: o, position: obj, type: auto}
