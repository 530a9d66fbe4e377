# Several tables feed each class and property. Only names of tables and columns start with a capital.
prefixes:
  m: http://e/music#
tables:
  Artist:
    classes: [m:Agent, m:Artist]
    template: "artist/{ArtistId}"
    columns: {ArtistId: m:number, Name: m:name}
  Album:
    class: m:Work
    template: "work/album/{AlbumId}"
    columns: {AlbumId: m:number, Title: m:name, ArtistId: {hidden: true}}
    foreignKeys: {ArtistId: m:by}
  Track:
    class: m:Work
    template: "work/track/{TrackId}"
    columns: {TrackId: m:number, Name: m:name, Composer: m:by, UnitPrice: m:amount, Milliseconds: m:amount, Bytes: {hidden: true}}
    foreignKeys: {AlbumId: m:partOf, GenreId: m:kind, MediaTypeId: m:kind}
  # These two share their subjects.
  Genre:
    class: m:Kind
    template: "kind/{GenreId}"
    columns: {GenreId: m:number, Name: {property: m:name, language: en}}
  MediaType:
    class: m:Kind
    template: "kind/{MediaTypeId}"
    columns: {MediaTypeId: m:number, Name: m:name}
  Playlist:
    class: m:Work
    template: "list/{Name}"
    columns: {Name: m:name}
  PlaylistTrack:
    link: {property: m:partOf, from: TrackId}
  Employee:
    classes: [m:Agent, m:Person]
    template: "person/{Email}"
    columns: {FirstName: m:name, LastName: m:name, City: m:place, Country: m:place, BirthDate: m:date, HireDate: m:date}
    foreignKeys: {ReportsTo: m:contact}
  Customer:
    classes: [m:Agent, m:Person]
    template: "person/{FirstName}/{LastName}"
    columns: {FirstName: m:name, LastName: m:name, Company: m:name, City: m:place, Country: m:place}
    foreignKeys: {SupportRepId: m:contact}
  Invoice:
    class: m:Sale
    columns: {InvoiceDate: m:date, Total: m:amount, BillingCity: m:place, BillingCountry: m:place}
    foreignKeys: {CustomerId: m:by}
  InvoiceLine:
    class: m:Sale
    columns: {UnitPrice: m:amount, Quantity: m:amount}
    foreignKeys: {InvoiceId: m:partOf}
