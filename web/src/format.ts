const numbers = new Intl.NumberFormat("en");
const times = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

export const formatCount = (count: number): string => numbers.format(Math.round(count));

export const plural = (count: number, noun: string, nouns = noun + "s"): string =>
  `${formatCount(count)} ${count === 1 ? noun : nouns}`;

/** The server omits a time that it does not know. */
export const formatTime = (time?: string | number): string => (time === undefined ? "" : times.format(new Date(time)));

const threeDigits = (value: number): string => String(Number(value.toPrecision(3)));

export function formatBytes(bytes: number): string {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(1, bytes)) / 3));
  return `${threeDigits(bytes / 1000 ** power)} ${units[power]}`;
}

export function formatDuration(milliseconds: number): string {
  if (milliseconds < 1000) return `${threeDigits(milliseconds)} ms`;
  if (milliseconds < 60_000) return `${threeDigits(milliseconds / 1000)} s`;
  const seconds = Math.round(milliseconds / 1000);
  return `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}

/** Writes an IRI with the prefix of the longest namespace that leaves a plain local name, or returns undefined. */
export function prefixedName(iri: string, prefixes: Record<string, string>): string | undefined {
  let best: string | undefined;
  for (const [prefix, namespace] of Object.entries(prefixes)) {
    const fits =
      namespace !== "" &&
      iri.startsWith(namespace) &&
      /^(?:[\p{L}\d_](?:[\p{L}\d_.-]*[\p{L}\d_-])?)?$/u.test(iri.slice(namespace.length));
    if (fits && (best === undefined || namespace.length > prefixes[best].length)) best = prefix;
  }
  return best === undefined ? undefined : `${best}:${iri.slice(prefixes[best].length)}`;
}

export const commonPrefixes: Record<string, string> = {
  rdf: "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
  rdfs: "http://www.w3.org/2000/01/rdf-schema#",
  xsd: "http://www.w3.org/2001/XMLSchema#",
  owl: "http://www.w3.org/2002/07/owl#",
};

/** Has the browser save a file. */
export function saveFile(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
