import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Page } from "../ui/page";
import type { Source } from "./calls";
import { type Draft, emptyDraft } from "./draft";
import { Editor } from "./editor";
import type { Table } from "./outline";
import { SourceForm } from "./source";

interface Work {
  source?: Source;
  tables?: Table[];
  draft: Draft;
}

/** The draft survives a visit to another page. It is not put in storage, since a URL may hold a password. */
let kept: Work | undefined;

export function NewViewPage(): JSX.Element {
  const [work, setWork] = useState<Work>(kept ?? { draft: emptyDraft });
  useEffect(() => void (kept = work), [work]);
  const { source, tables, draft } = work;
  if (source && tables) {
    return (
      <Editor
        source={source}
        tables={tables}
        draft={draft}
        onChange={(part) => setWork((old) => ({ ...old, draft: { ...old.draft, ...part } }))}
        onBack={() => setWork({ source, draft })}
        onCreated={() => (kept = undefined)}
      />
    );
  }
  return (
    <Page
      title="New view"
      description="A view answers SPARQL from the tables of an existing database, in place and always current."
    >
      <div class="narrow">
        <SourceForm last={source} onConnect={(chosen, found) => setWork({ source: chosen, tables: found, draft })} />
      </div>
    </Page>
  );
}
