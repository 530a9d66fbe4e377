import type { JSX } from "preact";
import { Checkbox, type Choice, Select, TextArea, TextField } from "../ui/forms";
import { Notice } from "../ui/notices";
import { type Attribute, type Position, positionNouns } from "./calls";
import { hasThresholds, type Kind, lines, newAttribute, type RelationDraft, takesPredicate, withKind } from "./draft";
import { type Fault, message, messageAt, messageByLine, under } from "./faults";
import { Rows } from "../ui/rows";

const kinds: Choice<Kind>[] = [
  ["patterns", "One row per triple"],
  ["clustered", "Clustered"],
  ["auto", "Clustered from data"],
];

const kindHints: Record<Kind, string> = {
  patterns: "It holds what its patterns match.",
  clustered: "One row per subject, and a column for each predicate.",
  auto: "Wide tables for predicates that occur together in the data.",
};

const resourceTypes = ["term", "xsd:anyURI"];

const objectTypes = [
  "term",
  "auto",
  "rdf:langString",
  ...[
    "anyURI",
    "string",
    "integer",
    "decimal",
    "double",
    "float",
    "boolean",
    "dateTime",
    "date",
    "long",
    "int",
    "short",
    "byte",
    "nonNegativeInteger",
    "positiveInteger",
    "nonPositiveInteger",
    "negativeInteger",
    "unsignedLong",
    "unsignedInt",
    "unsignedShort",
    "unsignedByte",
  ].map((name) => `xsd:${name}`),
];

const shownAtAField = /^\/(name|patterns|objects|min_rows|max_tables|attributes|indexes)(\/|$)/;

interface Props {
  relation: RelationDraft;
  faults: Fault[];
  onChange: (relation: RelationDraft) => void;
}

export function RelationForm({ relation: r, faults, onChange }: Props): JSX.Element {
  const set =
    <K extends keyof RelationDraft>(key: K) =>
    (value: RelationDraft[K]) =>
      onChange({ ...r, [key]: value });
  const general = message(faults.filter(({ path }) => !shownAtAField.test(path)));
  return (
    <div class="stack relation-form">
      <div class="fields">
        <TextField
          label="Relation name"
          mono
          value={r.name}
          onChange={set("name")}
          error={messageAt(faults, "/name")}
          hint="With %sub%, %pre% or %obj% in it, each such term gets a table."
        />
        <Select
          label="Kind"
          value={r.kind}
          choices={kinds}
          hint={kindHints[r.kind]}
          onChange={(kind) => onChange(withKind(r, kind))}
        />
      </div>
      {r.kind === "patterns" && (
        <TextArea
          label="Patterns"
          mono
          rows={Math.min(8, Math.max(2, lines(r.patterns).length + 1))}
          value={r.patterns}
          onChange={set("patterns")}
          error={messageByLine(faults, "/patterns", r.patterns)}
          hint="One on each line, as in SPARQL: ?s rdfs:label ?o"
        />
      )}
      <TextField
        label="Only these objects"
        mono
        placeholder="any"
        value={r.objects}
        onChange={set("objects")}
        error={messageAt(faults, "/objects")}
        hint="Datatypes, or iri, blank and literal, with commas between."
      />
      <Checkbox label="Only triples that no relation above matches" checked={r.otherwise} onChange={set("otherwise")} />
      {hasThresholds(r) && (
        <div class="fields">
          <TextField
            label={r.kind === "auto" ? "Least subjects for a table" : "Least triples for a table"}
            placeholder="1"
            value={r.minRows}
            onChange={set("minRows")}
            error={messageAt(faults, "/min_rows")}
            hint="min_rows"
          />
          <TextField
            label="Most tables"
            placeholder="500"
            value={r.maxTables}
            onChange={set("maxTables")}
            error={messageAt(faults, "/max_tables")}
            hint="max_tables"
          />
        </div>
      )}
      <Rows
        title="Attributes"
        noun="attribute"
        hint="The columns: name, position and type. The type term holds anything, as an id in the dictionary."
        items={r.attributes}
        create={() => newAttribute(r)}
        onChange={set("attributes")}
        error={message(faults.filter(({ path }) => path === "/attributes"))}
      >
        {(a, i, change) => (
          <AttributeFields
            attribute={a}
            number={i + 1}
            withPredicate={takesPredicate(r, a)}
            faults={under(faults, `/attributes/${i}`)}
            onChange={change}
          />
        )}
      </Rows>
      {general && (
        <Notice tone="bad">
          <span class="lines">{general}</span>
        </Notice>
      )}
      <Rows
        title="Further indexes"
        noun="index"
        hint="Each position is indexed anyway. List attributes, with commas between."
        items={r.indexes}
        create={() => r.attributes.at(-1)?.name ?? ""}
        onChange={set("indexes")}
        error={message(faults.filter(({ path }) => path === "/indexes"))}
      >
        {(index, i, change) => (
          <TextField
            label={`Attributes of index ${i + 1}`}
            hideLabel
            mono
            value={index}
            onChange={change}
            error={messageAt(faults, `/indexes/${i}`)}
          />
        )}
      </Rows>
    </div>
  );
}

interface AttributeProps {
  attribute: Attribute;
  number: number;
  withPredicate: boolean;
  faults: Fault[];
  onChange: (attribute: Attribute) => void;
}

function AttributeFields({ attribute: a, number, withPredicate, faults, onChange }: AttributeProps): JSX.Element {
  const types = [...new Set([...(a.position === "obj" ? objectTypes : resourceTypes), a.type])];
  return (
    <>
      <TextField
        label={`Name of attribute ${number}`}
        hideLabel
        mono
        placeholder="name"
        value={a.name}
        onChange={(name) => onChange({ ...a, name })}
        error={message(faults.filter(({ path }) => path === "" || path === "/name"))}
      />
      <Select
        label={`Position of attribute ${number}`}
        hideLabel
        value={a.position}
        choices={Object.entries(positionNouns) as [Position, string][]}
        onChange={(position) => onChange({ ...a, position })}
        error={messageAt(faults, "/position")}
      />
      <Select
        label={`Type of attribute ${number}`}
        hideLabel
        value={a.type}
        choices={types}
        onChange={(type) => onChange({ ...a, type })}
        error={messageAt(faults, "/type")}
      />
      {withPredicate && (
        <TextField
          label={`Predicate of attribute ${number}`}
          hideLabel
          mono
          placeholder="predicate"
          value={a.predicate ?? ""}
          onChange={(predicate) => onChange({ ...a, predicate })}
          error={messageAt(faults, "/predicate")}
        />
      )}
    </>
  );
}
