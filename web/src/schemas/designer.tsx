import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { link, usePlace } from "../router";
import { Button, LinkButton } from "../ui/forms";
import { useAction, useLoad } from "../ui/hooks";
import { Await, Empty, ErrorNotice, Loading } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { listSchemas, type SchemaEntry } from "./calls";
import { type Draft, storedDraft, storeDraft } from "./draft";
import { Editor } from "./editor";
import { copyOf, Start } from "./start";

const designerLink = link(["schemas", "new"]);

export function DesignerPage(): JSX.Element {
  const original = usePlace().query.get("from");
  const schemas = useLoad(listSchemas, []);
  const [draft, setDraft] = useState(storedDraft);
  const [kept, setKept] = useState(true);
  const change = (changed: Draft | undefined) => {
    setDraft(changed);
    setKept(storeDraft(changed));
  };
  if (!schemas.data)
    return (
      <Page title="New schema">
        <Await loaded={schemas}>{() => null}</Await>
      </Page>
    );
  if (original)
    return <Copying key={original} original={original} schemas={schemas.data} draft={draft} onCopy={change} />;
  return draft ? (
    <Editor draft={draft} kept={kept} schemas={schemas.data} onChange={change} />
  ) : (
    <Start schemas={schemas.data} onStart={change} />
  );
}

/** Starts a draft from a copy of a schema. It asks before it replaces an existing draft. */
function Copying({
  original,
  schemas,
  draft,
  onCopy,
}: {
  original: string;
  schemas: SchemaEntry[];
  draft?: Draft;
  onCopy: (draft: Draft) => void;
}): JSX.Element {
  const action = useAction();
  const [asks] = useState(draft !== undefined);
  const copy = () =>
    action.run(async () => {
      const address = location.hash;
      const copied = await copyOf(original, schemas);
      if (location.hash !== address) return;
      onCopy(copied);
      location.replace(designerLink); // a reload must not copy again
    });
  useEffect(() => void (asks || copy()), []);
  const choices = (
    <>
      <LinkButton label="Continue the draft" kind="primary" href={designerLink} />
      <Button label="Replace it with the copy" busy={action.busy} onClick={copy} />
    </>
  );
  return (
    <Page title="New schema">
      <ErrorNotice error={action.error} />
      {asks ? (
        <Card>
          <Empty title="You have a draft that is not saved" actions={choices}>
            It is named {draft?.name}.
          </Empty>
        </Card>
      ) : (
        !action.error && <Loading />
      )}
    </Page>
  );
}
