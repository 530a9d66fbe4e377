import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, type Store } from "../api";
import { formatCount, plural } from "../format";
import { DropZone } from "../stores/dropzone";
import { ConfirmButton, FormDialog } from "../ui/dialog";
import { Button, TextField } from "../ui/forms";
import { Notice, toast } from "../ui/notices";
import { Card } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import type { Change, Ontology } from "./calls";

interface Props {
  store: Store;
  ontologies: Ontology[];
  change: Change;
}

const pathOf = (store: Store, name: string): string => apiPath("stores", store.name, "ontologies", name);

const nameOf = (file?: File): string => file?.name.split(".")[0].replace(/[^\w-]+/g, "-") ?? "";

function AttachDialog({ store, ontologies, change, onClose }: Props & { onClose: () => void }): JSX.Element {
  const [files, setFiles] = useState<File[]>([]);
  const [typed, setTyped] = useState<string>();
  const name = typed ?? nameOf(files[0]);
  const attach = async () => {
    const body = new FormData();
    for (const file of files) body.append("file", file);
    const { axioms } = await change<Ontology>("PUT", pathOf(store, name), body);
    toast(`Attached ${name}, with ${plural(axioms, "axiom")}.`);
  };
  return (
    <FormDialog
      title="Attach an ontology"
      submitLabel="Attach"
      disabled={files.length === 0}
      onSubmit={attach}
      onClose={onClose}
    >
      <DropZone files={files} onChange={setFiles} />
      <TextField label="Name" required value={name} onChange={setTyped} />
      {ontologies.some((other) => other.name === name) && (
        <Notice tone="warn">This replaces the ontology of that name.</Notice>
      )}
    </FormDialog>
  );
}

export function Ontologies(props: Props): JSX.Element {
  const { store, ontologies, change } = props;
  const [attaching, setAttaching] = useState(false);
  const manages = store.role === "admin";
  const columns: Column<Ontology>[] = [
    { title: "Name", cell: ({ name }) => <strong>{name}</strong> },
    { title: "Axioms", kind: "number", cell: ({ axioms }) => formatCount(axioms) },
  ];
  if (manages) {
    columns.push({
      title: "Actions",
      kind: "actions",
      cell: ({ name }) => (
        <ConfirmButton
          small
          label="Detach"
          about={`the ontology ${name}`}
          onConfirm={() => change("DELETE", pathOf(store, name))}
        >
          Queries no longer match what follows from its axioms. No triple changes.
        </ConfirmButton>
      ),
    });
  }
  return (
    <Card
      title="Attached ontologies"
      description="Axioms kept beside the triples. Under entailment they count together with those in the data."
      actions={manages && <Button icon="upload" label="Attach an ontology" onClick={() => setAttaching(true)} />}
    >
      <Listing
        label="Ontologies"
        rows={ontologies}
        columns={columns}
        rowKey={({ name }) => name}
        empty={<p class="muted">No ontology is attached.</p>}
      />
      {attaching && <AttachDialog {...props} onClose={() => setAttaching(false)} />}
    </Card>
  );
}
