# Thresholds this low give the data a wide table, narrow ones and a remainder.
name: small
relations:
  - name: Cluster
    cluster: auto
    min_rows: 3
    attributes:
      - {name: s, position: sub}
      - {name: o, position: obj, type: auto}
  - name: "%pre%"
    patterns: ["?s ?p ?o"]
    otherwise: true
    min_rows: 2
    attributes:
      - {name: s, position: sub}
      - {name: o, position: obj, type: auto}
