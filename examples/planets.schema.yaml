# A layout for planets.ttl. The console's sample store has it.
name: planets
prefixes:
  space: http://example.org/space/
relations:
  - name: "%obj%"                   # a table for each class
    patterns: ["?s rdf:type ?o"]
    attributes:
      - {name: s, position: sub}
  - name: Body                      # one row for each body, with typed columns
    attributes:
      - {name: s, position: sub}
      - {name: label, position: obj, predicate: "rdfs:label", type: "xsd:string"}
      - {name: radius, position: obj, predicate: "space:radius", type: "xsd:integer"}
      - {name: period, position: obj, predicate: "space:period", type: "xsd:decimal"}
  - name: "%pre%"                   # a table for each other predicate
    patterns: ["?s ?p ?o"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: o, position: obj, type: auto}
