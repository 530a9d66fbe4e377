import {
  type Completion,
  type CompletionContext,
  type CompletionResult,
  insertCompletionText,
  pickedCompletion,
} from "@codemirror/autocomplete";
import { syntaxTree } from "@codemirror/language";
import { prefixedName } from "../format";
import { declaredPrefixes, iriRef } from "./terms";
import type { Vocabulary } from "./vocabulary";

const keywords: Completion[] =
  `ABS ADD ALL AS ASC ASK AVG BASE BIND BNODE BOUND BY CEIL CLEAR COALESCE CONCAT CONSTRUCT CONTAINS COPY COUNT
  CREATE DATA DATATYPE DAY DEFAULT DELETE DESC DESCRIBE DISTINCT DROP ENCODE_FOR_URI EXISTS FILTER FLOOR FROM
  GRAPH GROUP GROUP_CONCAT HAVING HOURS IF IN INSERT INTO IRI isBLANK isIRI isLITERAL isNUMERIC LANG LANGMATCHES
  LCASE LIMIT LOAD MAX MD5 MIN MINUS MINUTES MONTH MOVE NAMED NOT NOW OFFSET OPTIONAL ORDER PREFIX RAND REDUCED
  REGEX REPLACE ROUND sameTerm SAMPLE SECONDS SELECT SEPARATOR SERVICE SHA1 SHA256 SHA384 SHA512 SILENT STR
  STRAFTER STRBEFORE STRDT STRENDS STRLANG STRLEN STRSTARTS STRUUID SUBSTR SUM TIMEZONE TO TZ UCASE UNDEF UNION
  USING UUID VALUES WHERE WITH YEAR`
    .split(/\s+/)
    .map((label) => ({ label, detail: "keyword" }));

/** Completes variables, keywords, and the store's prefixes, classes and properties. */
export function complete(context: CompletionContext, vocabulary: Vocabulary): CompletionResult | null {
  if (/string|comment/.test(syntaxTree(context.state).resolveInner(context.pos, -1).name)) return null;
  const word = context.matchBefore(/<[^\s<>]*|[?$][\p{L}\d_]*|[\p{L}\d_:-]*/u);
  // "a" is a whole word, and Enter after it should start a line.
  if (!word || (!context.explicit && /^(a?|<=?|[\d-]+)$/.test(word.text))) return null;
  const text = context.state.doc.toString(),
    { from } = word;
  if (/^[?$]/.test(word.text)) {
    const others = [...text.matchAll(/[?$][\p{L}\d_]+/gu)].filter(({ index }) => index !== from);
    return {
      from,
      options: [...new Set(others.map(([name]) => name))].map((label) => ({ label, detail: "variable" })),
    };
  }
  const declared = declaredPrefixes(text);
  const known = Object.fromEntries(
    Object.entries(vocabulary.prefixes).filter(
      ([prefix, namespace]) => iriRef(namespace) && !Object.hasOwn(declared, prefix),
    ),
  );
  if (/\bPREFIX\s+$/i.test(text.slice(Math.max(0, from - 40), from))) {
    return {
      from,
      options: Object.entries(known).map(([prefix, namespace]) => ({ label: `${prefix}: <${namespace}>` })),
    };
  }

  const declaring = (label: string, detail: string): Completion => ({
    label,
    detail,
    apply(view, completion, start, end) {
      const prefix = label.slice(0, label.indexOf(":"));
      const line = Object.hasOwn(known, prefix) ? `PREFIX ${prefix}: <${known[prefix]}>\n` : "";
      view.dispatch({
        ...insertCompletionText(view.state, label, start, end),
        annotations: pickedCompletion.of(completion),
      });
      view.dispatch({ changes: { from: 0, insert: line } });
    },
  });
  const inBrackets = word.text.startsWith("<");
  const names = (iris: string[], detail: string): Completion[] =>
    iris.flatMap((name) => {
      const short = inBrackets ? undefined : (prefixedName(name, declared) ?? prefixedName(name, known));
      const label = short ?? iriRef(name);
      return label ? [short ? declaring(label, detail) : { label, detail }] : [];
    });
  const terms = [...names(vocabulary.classes, "class"), ...names(vocabulary.predicates, "property")];
  if (inBrackets) return { from, options: terms };
  const prefixes = Object.entries({ ...known, ...declared }).map(([prefix, namespace]) =>
    declaring(`${prefix}:`, namespace),
  );
  return { from, options: [...keywords, ...prefixes, ...terms] };
}
