import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { saveFile } from "../format";
import { shortIRI } from "../stores/terms";
import { Button, Select } from "../ui/forms";
import { Empty, ErrorNotice, Loading } from "../ui/notices";
import { CodeBlock } from "../ui/page";
import { Tabs } from "../ui/tabs";
import type { Draft, MappingText } from "./draft";
import { relativeTo } from "./outline";

const tabs = ["Triples", "Mapping"] as const;

interface Props {
  /** The triples of the last draft that had no fault. */
  triples?: string[];
  fault?: string;
  current: boolean;
  failed: boolean;
  mapping: MappingText;
  draft: Draft;
  tables: string[];
  table?: string;
  onTable: (name: string) => void;
}

export function Preview({
  triples,
  fault,
  current,
  failed,
  mapping,
  draft,
  tables,
  table,
  onTable,
}: Props): JSX.Element {
  const [tab, setTab] = useState<(typeof tabs)[number]>("Triples");
  // The triples are memoised, so that typing does not redraw them.
  const sample = useMemo(() => <Triples lines={triples ?? []} draft={draft} />, [triples]);
  return (
    <Tabs label="Preview" tabs={tabs} selected={tab} onSelect={setTab}>
      <ErrorNotice error={fault ? new Error(fault) : undefined} />
      {tab === "Mapping" ? (
        <MappingBlock label={draft.file ? "file" : "YAML"} {...mapping} />
      ) : (
        <>
          {table !== undefined && (
            <Select label="Triples of the table" value={table} choices={tables} onChange={onTable} />
          )}
          {triples?.length ? (
            <div class={`sample-triples mono ${!current || fault ? "stale" : ""}`}>{sample}</div>
          ) : fault || failed ? null : current ? (
            <Empty title="No triples">There are no rows to show.</Empty>
          ) : (
            <Loading />
          )}
        </>
      )}
    </Tabs>
  );
}

export function MappingBlock({ label, name, text }: MappingText & { label: string }): JSX.Element {
  if (!text)
    return <Empty title="The Direct Mapping">Nothing is renamed or hidden, so there is no mapping file.</Empty>;
  return (
    <>
      <CodeBlock label={`the ${label}`} text={text} />
      <div class="row">
        <Button label={`Export ${label}`} icon="download" onClick={() => saveFile(name, new Blob([text]))} />
      </div>
    </>
  );
}

/** Groups lines of N-Quads by their subjects. */
function Triples({ lines, draft }: { lines: string[]; draft: Draft }): JSX.Element {
  const prefixes = draft.file ? {} : Object.fromEntries(draft.prefixes);
  const short = (text: string) =>
    text.replace(/"(?:\\.|[^"\\])*"|<([^<>\s]*)>/g, (whole, iri?: string) =>
      iri ? (shortIRI(iri, prefixes) ?? `<${relativeTo(draft.base, iri)}>`) : whole,
    );
  const subjects = new Map<string, [string, string][]>();
  for (const line of lines) {
    const [, subject = "", predicate = "", object = line] = /^(\S+) (\S+) (.*) \.\s*$/s.exec(line) ?? [];
    subjects.set(subject, [...(subjects.get(subject) ?? []), [short(predicate), short(object)]]);
  }
  return (
    <>
      {[...subjects].map(([subject, pairs]) => (
        <section key={subject}>
          <strong>{short(subject)}</strong>
          {pairs.map(([predicate, object], i) => (
            <div key={i}>
              <span>{predicate}</span>
              <span class={object.startsWith('"') ? "literal" : "iri"}>{object}</span>
            </div>
          ))}
        </section>
      ))}
    </>
  );
}
