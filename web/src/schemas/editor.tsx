import type { JSX } from "preact";
import { useMemo, useRef } from "preact/hooks";
import { apiPath, send } from "../api";
import { plural } from "../format";
import { go } from "../router";
import { ConfirmButton } from "../ui/dialog";
import { Button, TextArea, TextField } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { Badge, Empty, ErrorNotice, Loading, Notice, toast } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { outline, type SchemaEntry, type ValidSchema } from "./calls";
import { type Draft, fileOf, lines, storeDraft } from "./draft";
import { type Fault, faultsOfForms, merged, message, messageAt, messageByLine, prefixPath } from "./faults";
import { useLive } from "../ui/live";
import { Preview } from "./preview";
import { Relations } from "./relations";
import { Rows } from "../ui/rows";

interface Props {
  draft: Draft;
  kept: boolean;
  schemas: SchemaEntry[];
  onChange: (draft: Draft | undefined) => void;
}

export function Editor({ draft, kept, schemas, onChange }: Props): JSX.Element {
  const file = useMemo(() => fileOf(draft), [draft]);
  const check = async (json: string, signal?: AbortSignal) => {
    const answer = await outline(json, signal);
    return json === draft.imported?.json ? { ...answer, definition: draft.imported.definition } : answer;
  };
  const checked = useLive(file, check);
  const ofForms = faultsOfForms(draft, schemas);
  const faults = merged(ofForms, checked.data?.faults ?? []);
  const lastValid = useRef<ValidSchema | undefined>(undefined);
  const { document, definition } = checked.data ?? {};
  if (document && definition) lastValid.current = { document, definition };

  const saving = useAction();
  const save = async () => {
    const latest = await check(file); // the live check may be a keystroke behind
    if (merged(ofForms, latest.faults).length > 0)
      throw new Error("The schema was not saved, because it had faults. They are marked in the forms.");
    const { name } = await send<SchemaEntry>("POST", apiPath("schemas"), latest.definition);
    storeDraft(undefined);
    toast(`Saved the schema ${name}.`);
    go(["schemas", "view", name]);
  };
  const actions = (
    <>
      <span role="status">
        {faults.length > 0 ? (
          <Badge tone="bad">{plural(faults.length, "fault")}</Badge>
        ) : checked.current ? (
          <Badge tone="good">valid</Badge>
        ) : (
          <Badge>checking</Badge>
        )}
      </span>
      <ConfirmButton label="Discard" about="the draft" onConfirm={async () => onChange(undefined)}>
        What you have entered here will be lost.
      </ConfirmButton>
      <Button label="Save schema" kind="primary" busy={saving.busy} onClick={() => saving.run(save)} />
    </>
  );
  return (
    <Page
      title="New schema"
      description="This browser keeps the draft. Once saved, a schema never changes."
      actions={actions}
    >
      <ErrorNotice error={saving.error ?? checked.error} />
      {!kept && <Notice tone="warn">This browser cannot keep the draft. Save or export it before you leave.</Notice>}
      <div class="designer">
        <div class="stack">
          <Basics draft={draft} faults={faults} onChange={onChange} />
          <Relations
            relations={draft.relations}
            faults={faults}
            onChange={(relations) => onChange({ ...draft, relations })}
          />
        </div>
        <div class="designer-preview">
          <Card>
            {lastValid.current && !document && <Notice tone="warn">This is the last version without faults.</Notice>}
            {lastValid.current ? (
              <Preview schema={lastValid.current} />
            ) : checked.data ? (
              <Empty title="Nothing to show yet">Mend the faults to see the tables.</Empty>
            ) : (
              <Loading />
            )}
          </Card>
        </div>
      </div>
    </Page>
  );
}

function Basics({
  draft,
  faults,
  onChange,
}: {
  draft: Draft;
  faults: Fault[];
  onChange: (draft: Draft) => void;
}): JSX.Element {
  const general = message(faults.filter(({ path }) => path === "" || path === "/prefixes"));
  return (
    <Card>
      {general && <Notice tone="bad">{general}</Notice>}
      <TextField
        label="Schema name"
        value={draft.name}
        onChange={(name) => onChange({ ...draft, name })}
        error={messageAt(faults, "/name")}
      />
      <Rows<[string, string]>
        title="Prefixes"
        noun="prefix"
        hint="rdf, rdfs, xsd and owl are known already."
        items={draft.prefixes}
        create={() => ["", ""]}
        onChange={(prefixes) => onChange({ ...draft, prefixes })}
      >
        {([prefix, namespace], i, change) => (
          <div class="prefix-fields">
            <TextField
              label={`Prefix ${i + 1}`}
              hideLabel
              mono
              placeholder={namespace ? "" : "ex"}
              value={prefix}
              onChange={(text) => change([text, namespace])}
            />
            <TextField
              label={`Namespace ${i + 1}`}
              hideLabel
              mono
              placeholder="http://example.org/"
              value={namespace}
              onChange={(text) => change([prefix, text])}
              error={messageAt(faults, prefixPath(prefix))}
            />
          </div>
        )}
      </Rows>
      <TextArea
        label="Exclusions"
        mono
        rows={Math.min(6, lines(draft.exclude).length + 1)}
        value={draft.exclude}
        onChange={(exclude) => onChange({ ...draft, exclude })}
        error={messageByLine(faults, "/exclude", draft.exclude)}
        hint="Patterns whose triples are never stored, one on each line."
      />
    </Card>
  );
}
