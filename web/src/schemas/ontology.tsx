import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { apiPath, type Schemas, send, withQuery } from "../api";
import { formatCount, plural, prefixedName } from "../format";
import { Button, Checkbox, TextField } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { ErrorNotice, Notice } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { Pager } from "../ui/table";
import { readSchema } from "./calls";
import { type Draft, draftOf } from "./draft";

export type Ontology = Schemas["Vocabulary"] & { files: File[] };

function formOf(files: File[]): FormData {
  const form = new FormData();
  for (const file of files) form.append("file", file);
  return form;
}

export async function readOntology(files: File[]): Promise<Ontology> {
  const ontology = {
    ...(await send<Schemas["Vocabulary"]>("POST", apiPath("schemas", "vocabulary"), formOf(files))),
    files,
  };
  if (ontology.classes.length + ontology.properties.length === 0)
    throw new Error("No class or property is declared there. Choose an RDFS or OWL ontology.");
  return ontology;
}

interface PickerProps {
  ontology: Ontology;
  name: string;
  onStart: (draft: Draft) => void;
  onBack: () => void;
}

export function OntologyPicker({ ontology, name, onStart, onBack }: PickerProps): JSX.Element {
  const [excluded, setExcluded] = useState<ReadonlySet<string>>(new Set());
  const action = useAction();
  const tick = (iris: string[], keep: boolean) => {
    const changed = new Set(excluded);
    for (const iri of iris) keep ? changed.delete(iri) : changed.add(iri);
    setExcluded(changed);
  };
  const derive = async () => {
    const form = formOf(ontology.files);
    form.append("exclude", [...excluded].join("\n"));
    const { definition = "" } = await send<Schemas["SchemaEntry"]>(
      "POST",
      withQuery(apiPath("schemas", "from-ontology"), { name }),
      form,
    );
    onStart(draftOf((await readSchema(definition)).document));
  };
  const keepsNone = [...ontology.classes, ...ontology.properties].every((iri) => excluded.has(iri));
  const actions = (
    <>
      <Button label="Back" onClick={onBack} />
      <Button
        label="Continue"
        kind="primary"
        disabled={keepsNone}
        busy={action.busy}
        onClick={() => action.run(derive)}
      />
    </>
  );
  return (
    <Page
      title="New schema"
      description={`Tick the classes and properties of ${ontology.files.map((file) => file.name).join(", ")} to keep.`}
      actions={actions}
    >
      <ErrorNotice error={action.error} />
      <Notice tone={excluded.size > 0 ? "warn" : "info"}>
        <strong>Triples of what you untick are not stored.</strong> Loads drop all triples of such a property, and the
        rdf:type triples of such a class.
        {excluded.size > 0 && ` You have unticked ${plural(excluded.size, "term")}.`}
        {keepsNone && " Keep at least one."}
      </Notice>
      <div class="columns">
        <Terms title="Classes" iris={ontology.classes} prefixes={ontology.prefixes} excluded={excluded} onTick={tick} />
        <Terms
          title="Properties"
          iris={ontology.properties}
          prefixes={ontology.prefixes}
          excluded={excluded}
          onTick={tick}
        />
      </div>
    </Page>
  );
}

const pageSize = 15;

interface TermsProps {
  title: string;
  iris: string[];
  prefixes: Record<string, string>;
  excluded: ReadonlySet<string>;
  onTick: (iris: string[], keep: boolean) => void;
}

function Terms({ title, iris, prefixes, excluded, onTick }: TermsProps): JSX.Element {
  const [search, setSearch] = useState("");
  const [page, setPage] = useState(0);
  const terms = useMemo(() => iris.map((iri) => ({ iri, name: prefixedName(iri, prefixes) ?? iri })), [iris]);
  const found = terms.filter(({ name }) => name.toLowerCase().includes(search.trim().toLowerCase()));
  const nouns = title.toLowerCase();
  const tickFound = (label: string, keep: boolean) => (
    <Button
      label={label}
      about={search ? `found ${nouns}` : nouns}
      small
      disabled={found.length === 0}
      onClick={() =>
        onTick(
          found.map(({ iri }) => iri),
          keep,
        )
      }
    />
  );
  return (
    <Card
      title={title}
      description={
        `${formatCount(iris.filter((iri) => !excluded.has(iri)).length)} of ` + `${formatCount(iris.length)} kept`
      }
      actions={
        <>
          {tickFound("Tick all", true)}
          {tickFound("Untick all", false)}
        </>
      }
    >
      <TextField
        type="search"
        label={`Search ${nouns}`}
        hideLabel
        placeholder="Search"
        value={search}
        onChange={(text) => (setSearch(text), setPage(0))}
        hint={search && `${formatCount(found.length)} found. The buttons act on these alone.`}
      />
      <div class="stack tight">
        {found.slice(page * pageSize, (page + 1) * pageSize).map(({ iri, name }) => (
          <Checkbox
            key={iri}
            label={<code title={iri}>{name}</code>}
            checked={!excluded.has(iri)}
            onChange={(keep) => onTick([iri], keep)}
          />
        ))}
      </div>
      <Pager page={page} size={pageSize} total={found.length} onChange={setPage} />
    </Card>
  );
}
