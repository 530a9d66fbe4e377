// How the pages of a store spell RDF.
import { commonPrefixes, prefixedName } from "../format";

export type Prefixes = Record<string, string>;

export const formats = [
  ["ttl", "Turtle"],
  ["trig", "TriG"],
  ["nt", "N-Triples"],
  ["nq", "N-Quads"],
  ["rdfxml", "RDF/XML"],
  ["jsonld", "JSON-LD"],
] as const;

export const shortIRI = (iri: string, prefixes: Prefixes): string | undefined =>
  prefixedName(iri, { ...commonPrefixes, ...prefixes });

/** Shortens each <IRI> of a text, outside its strings. */
export const shorten = (text: string, prefixes: Prefixes): string =>
  text.replace(/"(?:\\.|[^"\\])*"|<([^<>\s]*)>/g, (whole, iri?: string) => (iri && shortIRI(iri, prefixes)) || whole);
