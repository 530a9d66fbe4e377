// Reads an answer as it arrives. The server puts each row of SPARQL JSON, and each
// triple of N-Triples, on a line of its own.
import { apiPath, request, type Schemas, send } from "../api";
import type { Row, Term } from "./terms";

export type Form = NonNullable<Schemas["SyntaxReport"]["form"]>;

export type Fault = NonNullable<Schemas["SyntaxReport"]["fault"]>;

export type Options = Pick<Schemas["QueryRequest"], "unionDefaultGraph" | "timeout" | "entailment">;

export interface Answer {
  columns: string[];
  rows: Row[];
  boolean?: boolean;
  warnings: string[];
  /** Set if reading stopped at one of the limits below. */
  capped?: boolean;
}

export const mostRows = 100_000;
export const mostCharacters = 100_000_000;

export const emptyAnswer = (): Answer => ({ columns: [], rows: [], warnings: [] });

export const isGraph = (form?: Form): boolean => form === "CONSTRUCT" || form === "DESCRIBE";

export const checkSyntax = (store: string, text: string, signal?: AbortSignal): Promise<Schemas["SyntaxReport"]> =>
  send("POST", apiPath("stores", store, "syntax"), { text }, { signal });

const brokenMessage = "The answer broke off before its end.";
const failureMark = '" relrdf: this answer is incomplete: ';

interface Reading {
  store: string;
  query: string;
  form: Form;
  options: Options;
  signal: AbortSignal;
  onProgress?: () => void;
}

/** Reads a reply into an answer. If it does not throw, the answer is complete or has reached a limit. */
export async function readAnswer(
  answer: Answer,
  { store, query, form, options, signal, onProgress }: Reading,
): Promise<void> {
  const graph = isGraph(form);
  const response = await request(
    "POST",
    apiPath("stores", store, "query"),
    { query, format: graph ? "nt" : "json", ...options },
    { signal },
  );
  answer.warnings = [...(response.headers.get("Relrdf-Warning") ?? "").matchAll(/"((?:[^"\\]|\\.)*)"/g)].map(
    ([, text]) => unescape(text),
  );
  if (graph) answer.columns = ["subject", "predicate", "object"];
  // N-Triples has no closing line, so only a broken connection shows that it is incomplete.
  let ended = graph;
  const rowOf = (line: string): Row | undefined => {
    if (line.startsWith(failureMark)) throw new Error(`The answer broke off: ${line.slice(failureMark.length)}`);
    if (graph) return parseTriple(line);
    if (form === "ASK") {
      answer.boolean = JSON.parse(line).boolean;
      ended = true;
    } else if (line.startsWith('{"head":{"vars":')) {
      answer.columns = JSON.parse(line + "]}}").head.vars;
    } else if (line === "]}}") {
      ended = true;
    } else {
      const bindings: Record<string, Term> = JSON.parse(line.endsWith(",") ? line.slice(0, -1) : line);
      return answer.columns.map((name) => (Object.hasOwn(bindings, name) ? bindings[name] : undefined));
    }
    return undefined;
  };

  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "",
    characters = 0,
    lastPause = performance.now(),
    unreadable = false;
  try {
    for (;;) {
      const { value, done } = await reader.read().catch(() => Promise.reject(new Error(brokenMessage)));
      if (done) break;
      const lines = value.split("\n");
      lines[0] = rest + lines[0];
      rest = lines.pop()!;
      for (const line of lines) {
        let row: Row | undefined;
        try {
          row = line === "" ? undefined : rowOf(line);
        } catch (error) {
          if (!(error instanceof SyntaxError)) throw error;
          unreadable = true; // the next line may say why
        }
        if (row && answer.rows.length === mostRows) return void (answer.capped = true);
        if (row && !unreadable) answer.rows.push(row);
        if (performance.now() - lastPause > 25) {
          onProgress?.();
          await pause();
          signal.throwIfAborted();
          lastPause = performance.now();
        }
      }
      if ((characters += value.length) > mostCharacters) return void (answer.capped = true);
    }
  } finally {
    reader.cancel().catch(() => undefined); // it has failed already
  }
  if (!ended || unreadable || rest !== "") throw new Error(brokenMessage);
}

/** Yields to the browser, so that it can draw and take input. A timer would be throttled in a hidden tab. */
const pause = (): Promise<unknown> =>
  new Promise((resolve) => {
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(null);
  });

const escapes: Record<string, string> = { t: "\t", b: "\b", n: "\n", r: "\r", f: "\f" };

const unescape = (text: string): string =>
  text.replace(/\\(u\w{4}|U\w{8}|x\w\w|.)/g, (_, code: string) =>
    code.length > 1 ? String.fromCodePoint(parseInt(code.slice(1), 16)) : (escapes[code] ?? code),
  );

function parseTriple(line: string): Row {
  const parts = /^([^ ]+) ([^ ]+) (.+) \.$/s.exec(line);
  if (!parts) throw new SyntaxError("not a triple");
  return parts.slice(1).map(parseTerm);
}

function parseTerm(text: string): Term {
  if (text.startsWith("<")) return { type: "uri", value: unescape(text.slice(1, -1)) };
  if (text.startsWith("_:")) return { type: "bnode", value: text.slice(2) };
  const end = text.lastIndexOf('"'),
    suffix = text.slice(end + 1);
  const term: Term = { type: "literal", value: unescape(text.slice(1, end)) };
  if (suffix.startsWith("@")) term["xml:lang"] = suffix.slice(1);
  else if (suffix) term.datatype = unescape(suffix.slice(3, -1));
  return term;
}
