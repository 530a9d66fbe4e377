import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { Button, FileField, Select } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { ErrorNotice, Loading } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { getSchema, presetSummaries, readSchema, type SchemaEntry } from "./calls";
import { type Draft, draftOf, freeName, importedDraft, newRelation } from "./draft";
import { type Ontology, OntologyPicker, readOntology } from "./ontology";

export async function copyOf(name: string, schemas: SchemaEntry[]): Promise<Draft> {
  const { document } = await getSchema(name);
  return { ...draftOf(document), name: freeName(`${name.slice(0, 54)}-copy`, schemas) };
}

/** The ways to begin a schema. */
export function Start({ schemas, onStart }: { schemas: SchemaEntry[]; onStart: (draft: Draft) => void }): JSX.Element {
  const own = schemas.filter(({ preset }) => !preset).map(({ name }) => name);
  const [original, setOriginal] = useState(own[0]);
  const [ontology, setOntology] = useState<Ontology>();
  const action = useAction();
  const copy = (name: string) => action.run(async () => onStart(await copyOf(name, schemas)));
  const importFile = ([file]: File[]) =>
    action.run(async () => onStart(importedDraft(await readSchema(await file.text()))));
  if (ontology)
    return (
      <OntologyPicker
        ontology={ontology}
        name={freeName("ontology", schemas)}
        onStart={onStart}
        onBack={() => setOntology(undefined)}
      />
    );
  return (
    <Page title="New schema" description="Choose where to start. You can change everything in the next step.">
      <ErrorNotice error={action.error} />
      <Card title="A preset">
        <div class="presets">
          {schemas
            .filter(({ preset }) => preset)
            .map(({ name }) => (
              <button
                key={name}
                type="button"
                class="preset"
                aria-label={`Start from ${name}`}
                onClick={() => copy(name)}
              >
                <strong>{name}</strong>
                <span class="muted">{presetSummaries.get(name)}</span>
              </button>
            ))}
        </div>
      </Card>
      <div class="starts">
        <Card
          title="An ontology"
          description="A table for each class and property that you keep, from RDFS or OWL in any RDF format."
        >
          <FileField
            label="Ontology files"
            multiple
            onChoose={(files) => action.run(async () => setOntology(await readOntology(files)))}
          />
        </Card>
        <Card
          title="A schema file"
          description="Import YAML or JSON. Its comments are kept unless you change the schema."
        >
          <FileField label="Schema file" accept=".yaml,.yml,.json" onChoose={importFile} />
        </Card>
        <Card
          title="A copy"
          description={
            own.length > 0 ? "Begin with one of your schemas." : "Once you have saved a schema, you can copy it here."
          }
        >
          {own.length > 0 && (
            <div class="row">
              <div class="grow">
                <Select label="Schema to copy" hideLabel value={original} choices={own} onChange={setOriginal} />
              </div>
              <Button label="Copy" icon="copy" onClick={() => copy(original)} />
            </div>
          )}
        </Card>
        <Card title="Nothing" description="Begin with one relation that holds every triple.">
          <div class="row">
            <Button
              label="Start from nothing"
              icon="plus"
              onClick={() =>
                onStart({
                  name: freeName("my-schema", schemas),
                  prefixes: [],
                  exclude: "",
                  relations: [newRelation([])],
                })
              }
            />
          </div>
        </Card>
      </div>
      {action.busy && <Loading label="Reading…" />}
    </Page>
  );
}
