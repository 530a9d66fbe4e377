import type { JSX } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { apiPath, send } from "../api";
import { go } from "../router";
import { Button, Checkbox, TextField } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { useLive } from "../ui/live";
import { Badge, ErrorNotice, toast } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { type Definition, previewView, type Source } from "./calls";
import type { Draft } from "./draft";
import { MappingFile, Prefixes } from "./file";
import { defaultBase, type Table } from "./outline";
import { Preview } from "./preview";
import { Tables } from "./tables";
import { mappingOf } from "./yaml";

const previewed = 40;

interface Props {
  source: Source;
  tables: Table[];
  draft: Draft;
  onChange: (part: Partial<Draft>) => void;
  onBack: () => void;
  onCreated: () => void;
}

export function Editor({ source, tables, draft, onChange, onBack, onCreated }: Props): JSX.Element {
  const [open, setOpen] = useState<string>();
  const [sampled, setSampled] = useState<string>();
  const [nameError, setNameError] = useState<string>();
  const creating = useAction();
  const { file } = draft;
  const yaml = useMemo(() => mappingOf(draft, tables), [draft.base, draft.prefixes, draft.tables, tables]);
  const mapping = file ?? { name: `${draft.name || "view"}.mapping.yaml`, text: yaml };
  const definition: Definition = {
    ...source,
    base: draft.base,
    withSchema: draft.withSchema,
    mapping: mapping.text,
    mappingName: file?.name,
  };

  const offered = file ? [] : tables.filter(({ name }) => !draft.tables.get(name)?.hidden).map(({ name }) => name);
  const table = offered.find((name) => name === sampled) ?? offered[0];
  const live = useLive(JSON.stringify({ ...definition, table, limit: previewed }), (text, signal) =>
    previewView(JSON.parse(text), signal),
  );
  const valid = useRef(live.data?.preview);
  valid.current = live.data?.preview ?? valid.current;
  // The editor shows no lines of text, so a fault's line number would mean nothing.
  const fault = file ? live.data?.fault : live.data?.fault?.replace(/^mapping:\d+:\d+: /, "");

  const create = async () => {
    if (!draft.name) {
      setNameError("Give the view a name.");
      return document.querySelector<HTMLElement>(".designer input")?.focus();
    }
    await send("POST", apiPath("views"), { ...definition, name: draft.name, public: draft.public });
    onCreated();
    toast(`Created the view ${draft.name}.`);
    go(["stores", draft.name, "overview"]);
  };
  const actions = (
    <>
      <span role="status">
        {(fault && live.current) || live.error ? (
          <Badge tone="bad">has a fault</Badge>
        ) : live.current ? (
          <Badge tone="good">valid</Badge>
        ) : (
          <Badge>checking</Badge>
        )}
      </span>
      <Button label="Change source" onClick={onBack} />
      <Button label="Create view" kind="primary" busy={creating.busy} onClick={() => creating.run(create)} />
    </>
  );
  return (
    <Page
      title="New view"
      description="Unless you change something, each table is a class and each column a property."
      actions={actions}
    >
      <ErrorNotice error={creating.error ?? live.error} />
      <div class="designer">
        <div class="stack">
          <Card>
            <div class="fields">
              <TextField
                label="Name"
                hint="Part of the endpoint's URL."
                error={nameError}
                value={draft.name}
                onChange={(name) => (setNameError(undefined), onChange({ name }))}
              />
              <TextField
                label="Base IRI"
                mono
                placeholder={file ? "That of the file" : defaultBase}
                hint="The view's own IRIs start with it."
                value={draft.base}
                onChange={(base) => onChange({ base: base.trim() })}
              />
            </div>
            {!file && <Prefixes prefixes={draft.prefixes} onChange={(prefixes) => onChange({ prefixes })} />}
            <Checkbox
              label="Schema as data"
              hint="Adds triples that describe the classes and properties."
              checked={draft.withSchema}
              onChange={(withSchema) => onChange({ withSchema })}
            />
            <Checkbox
              label="Public"
              hint="Anyone who can reach the server may read it without signing in."
              checked={draft.public}
              onChange={(open) => onChange({ public: open })}
            />
          </Card>
          {!file && (
            <Tables
              tables={tables}
              changes={draft.tables}
              onChange={(changes) => onChange({ tables: changes })}
              open={open}
              onOpen={(name) => (setOpen(name), name && setSampled(name))}
            />
          )}
          <MappingFile file={file} onChange={(changed) => onChange({ file: changed })} />
        </div>
        <div class="designer-preview">
          <Card>
            <Preview
              triples={valid.current?.triples}
              fault={fault}
              current={live.current}
              failed={!!live.error}
              mapping={mapping}
              draft={draft}
              tables={offered}
              table={table}
              onTable={setSampled}
            />
          </Card>
        </div>
      </div>
    </Page>
  );
}
