# One table for all triples. Like every table, it gets a covering index that
# starts at each position.
name: triple
relations:
  - name: Triple
    patterns: ["?s ?p ?o"]
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj}
