# A class table, and triple tables split by the kind or datatype of the object.
name: hybrid
relations:
  - name: Class
    patterns: ["?s rdf:type ?o"]
    attributes:
      - {name: s, position: sub}
      - {name: o, position: obj}
  - name: Link
    patterns: ["?s ?p ?o"]
    objects: [iri, blank]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj}
  - name: String
    patterns: ["?s ?p ?o"]
    objects: ["xsd:string"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj, type: "xsd:string"}
  - name: LangString
    patterns: ["?s ?p ?o"]
    objects: ["rdf:langString"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj, type: "rdf:langString"}
  - name: Integer
    patterns: ["?s ?p ?o"]
    objects: ["xsd:integer"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj, type: "xsd:integer"}
  - name: Decimal
    patterns: ["?s ?p ?o"]
    objects: ["xsd:decimal"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj, type: "xsd:decimal"}
  - name: Double
    patterns: ["?s ?p ?o"]
    objects: ["xsd:double"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj, type: "xsd:double"}
  - name: Boolean
    patterns: ["?s ?p ?o"]
    objects: ["xsd:boolean"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj, type: "xsd:boolean"}
  - name: DateTime
    patterns: ["?s ?p ?o"]
    objects: ["xsd:dateTime"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj, type: "xsd:dateTime"}
  - name: Date
    patterns: ["?s ?p ?o"]
    objects: ["xsd:date"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj, type: "xsd:date"}
  - name: Other
    patterns: ["?s ?p ?o"]
    otherwise: true
    attributes:
      - {name: s, position: sub}
      - {name: p, position: pre}
      - {name: o, position: obj}
