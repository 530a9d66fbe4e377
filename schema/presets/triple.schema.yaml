# One table for all triples, with an index that starts at each position.
name: triple
relations:
  - name: Triple
    patterns: ["?s ?p ?o"]
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj}
    indexes: [[p, o, s], [o, s, p]]
