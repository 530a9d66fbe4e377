// RDF terms, and how they are shown. An IRI links only to our own page about it.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { commonPrefixes, formatCount, prefixedName } from "../format";
import { link } from "../router";

export interface Term {
  type: "uri" | "bnode" | "literal";
  value: string;
  datatype?: string;
  "xml:lang"?: string;
}

export type Row = (Term | undefined)[];

export interface Naming {
  store: string;
  prefixes: Record<string, string>;
}

const longestShown = 200;

export const cut = (text: string, most: number): string =>
  text.length > most ? text.slice(0, most).replace(/[\ud800-\udbff]$/, "") + "…" : text;

export const shortName = (iri: string, { prefixes }: Naming): string => prefixedName(iri, prefixes) ?? iri;

export const resourceLink = (iri: string, { store }: Naming): string => link(["stores", store, "resource"], { iri });

/** Spells an IRI for SPARQL, or returns undefined if it is relative or could end its brackets. */
export const iriRef = (iri: string): string | undefined =>
  /^[a-z][a-z\d+.-]*:[^\0- <>"{}|^`\\]*$/i.test(iri) ? `<${iri}>` : undefined;

export function declaredPrefixes(text: string): Record<string, string> {
  return Object.fromEntries(
    [...text.matchAll(/^[^#\n]*?\bPREFIX\s.*/gim)].flatMap(([line]) =>
      [...line.matchAll(/\bPREFIX\s+([^\s:]*):\s*<([^>\s]*)>/gi)].map(([, prefix, namespace]) => [prefix, namespace]),
    ),
  );
}

export function TermView({ term, naming }: { term?: Term; naming: Naming }): JSX.Element | null {
  if (!term) return null;
  if (term.type === "bnode") return <span class="mono muted">_:{cut(term.value, longestShown)}</span>;
  if (term.type === "uri") {
    return (
      <a class="mono" href={resourceLink(term.value, naming)} title={cut(term.value, 1000)}>
        {cut(shortName(term.value, naming), longestShown)}
      </a>
    );
  }
  const { datatype, "xml:lang": language } = term;
  const mark = language
    ? `@${language}`
    : datatype && datatype !== commonPrefixes.xsd + "string" && shortName(datatype, naming);
  return (
    <>
      <LongText key={term.value} text={term.value} />
      {mark && (
        <>
          {" "}
          <span class="term-mark">{cut(mark, longestShown)}</span>
        </>
      )}
    </>
  );
}

function LongText({ text }: { text: string }): JSX.Element {
  const [whole, setWhole] = useState(false);
  return (
    <>
      <bdi class={text.length > 40 ? "literal long" : "literal"}>
        {text === "" ? <span class="muted">""</span> : whole ? text : cut(text, longestShown)}
      </bdi>
      {text.length > longestShown && (
        <button type="button" class="text-button" onClick={() => setWhole(!whole)}>
          {whole ? "Show less" : `Show all ${formatCount(text.length)} characters`}
        </button>
      )}
    </>
  );
}

export function TermTable({
  label,
  columns,
  rows,
  naming,
}: {
  label: string;
  columns: string[];
  rows: Row[];
  naming: Naming;
}): JSX.Element {
  return (
    <div class="scroll" role="region" aria-label={label} tabIndex={0}>
      <table class="terms">
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column} scope="col">
                {column}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, i) => (
            <tr key={i}>
              {row.map((term, j) => (
                <td key={j}>
                  <TermView term={term} naming={naming} />
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}
