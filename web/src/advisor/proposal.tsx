import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { saveFile } from "../format";
import { go } from "../router";
import { readSchema } from "../schemas/calls";
import { importedDraft, storedDraft, storeDraft } from "../schemas/draft";
import { useSession } from "../session";
import { FormDialog } from "../ui/dialog";
import { Button } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { Badge, ErrorNotice } from "../ui/notices";
import { Card, CodeBlock } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import type { Advice, Reason } from "./calls";

const columns: Column<Reason>[] = [
  { title: "Choice", cell: ({ kind }) => <Badge>{kind.replace("-", " ")}</Badge> },
  {
    title: "Relation",
    cell: ({ relation }) =>
      relation ? <span class="mono advised-relation">{relation}</span> : <span class="muted">None</span>,
  },
  { title: "Reason", cell: ({ text }) => <span class="breakable">{text}</span> },
];

export function ReasonsCard({ reasons }: { reasons: Reason[] }): JSX.Element {
  return (
    <Card title="Reasons">
      <Listing
        label="Reasons"
        rows={reasons}
        columns={columns}
        rowKey={(reason) => reasons.indexOf(reason)}
        pageSize={10}
        searchText={({ relation = "", text }) => `${relation} ${text}`}
      />
    </Card>
  );
}

export function SchemaCard({ advice: { name, schema } }: { advice: Advice }): JSX.Element {
  const { admin } = useSession();
  const opening = useAction();
  const [asks, setAsks] = useState(false);
  const design = async () => {
    if (!storeDraft(importedDraft(await readSchema(schema))))
      throw new Error("The browser has no room for the draft. Download the schema, and import it in the designer.");
    go(["schemas", "new"]);
  };
  const actions = (
    <>
      <Button
        label="Download"
        about="the schema"
        icon="download"
        onClick={() => saveFile(`${name}.schema.yaml`, new Blob([schema], { type: "application/yaml" }))}
      />
      {admin && (
        <Button
          label="Open in the designer"
          busy={opening.busy}
          onClick={() => (storedDraft() ? setAsks(true) : opening.run(design))}
        />
      )}
    </>
  );
  return (
    <Card title="Proposed schema" actions={actions}>
      <ErrorNotice error={opening.error} />
      <CodeBlock label="the schema file" text={schema} />
      {asks && (
        <FormDialog
          title="Replace your draft?"
          submitLabel="Replace it"
          danger
          onSubmit={design}
          onClose={() => setAsks(false)}
        >
          <p>The designer has a draft that is not saved, and keeps only one.</p>
        </FormDialog>
      )}
    </Card>
  );
}
