# A view of library.sql. Whatever is not mentioned follows the W3C Direct Mapping.
base: http://example.com/library/
prefixes:
  schema: https://schema.org/
tables:
  author:
    class: schema:Person
    template: author/{id}
    columns:
      id: {hidden: true}
      name: schema:name
      born: schema:birthDate
  publisher:
    class: schema:Organization
    template: publisher/{id}
    columns:
      id: {hidden: true}
      name: schema:name
  book:
    class: schema:Book
    template: book/{id}
    columns:
      id: {hidden: true}
      title: {property: schema:name, language: en}
      published: {property: schema:datePublished, datatype: xsd:gYear}
      publisher_id: {hidden: true}
    foreignKeys:
      publisher_id: schema:publisher
  book_author:
    link: {property: schema:author, from: book_id}
  loan:
    hidden: true
