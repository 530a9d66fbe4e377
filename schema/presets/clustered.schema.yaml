# One wide table for each group of single-valued predicates that occur together.
# The other predicates are laid out as in the vertical preset.
name: clustered
relations:
  - name: Cluster
    cluster: auto
    min_rows: 1000                  # the least number of subjects for a wide table
    max_tables: 100
    attributes:
      - {name: s, position: sub}
      - {name: o, position: obj, type: auto}    # stands for each predicate's column
  - name: "%pre%"
    patterns: ["?s ?p ?o"]
    otherwise: true
    min_rows: 1000
    max_tables: 500
    attributes:
      - {name: s, position: sub}
      - {name: o, position: obj, type: auto}
