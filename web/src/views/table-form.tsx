import type { JSX } from "preact";
import { Checkbox, type Choice, Select, TextField } from "../ui/forms";
import type { MemberChange, TableChange } from "./draft";
import { type Column, type ForeignKey, onlyLinks, relativeTo, type Table } from "./outline";

interface Props {
  table: Table;
  own: TableChange;
  isHidden: (table: string) => boolean;
  onChange: (part: TableChange) => void;
}

/** An empty field shows the Direct Mapping's name, relative to the base. */
const usual = (iri = ""): string => relativeTo("", iri);

export function TableForm({ table, own, isHidden, onChange }: Props): JSX.Element {
  const linkHint =
    "Each row becomes one triple between the two rows that it links." +
    (onlyLinks(table) ? "" : " Its other columns are left out.");
  return (
    <div class="stack relation-form">
      {table.canLink && (
        <Checkbox
          label="Make it a property"
          hint={linkHint}
          checked={!!own.link}
          onChange={(link) => onChange({ link })}
        />
      )}
      {own.link ? (
        <LinkFields table={table} own={own} onChange={onChange} />
      ) : (
        <>
          <TextField
            label="Class"
            mono
            placeholder={usual(table.classes[0])}
            hint="A name relative to the base, a name with a prefix, or an IRI."
            value={own.class ?? ""}
            onChange={(text) => onChange({ class: text })}
          />
          <TextField
            label="IRI template"
            mono
            placeholder={usual(table.template) || "Blank nodes, since the table has no key"}
            value={own.template ?? ""}
            onChange={(template) => onChange({ template })}
            hint="Names each row. Columns go in braces."
          />
          <Members<Column>
            title="Columns"
            noun="column"
            members={table.columns}
            changes={own.columns}
            onChange={(columns) => onChange({ columns })}
            remark={({ type, key }) => [type.toLowerCase(), key && "key"].filter(Boolean).join(", ")}
          />
          <Members<ForeignKey>
            title="Foreign keys"
            noun="foreign key"
            members={table.foreignKeys}
            changes={own.foreignKeys}
            onChange={(foreignKeys) => onChange({ foreignKeys })}
            remark={(key) => `to ${key.table}${isHidden(key.table) ? ", which is hidden" : ""}`}
          />
        </>
      )}
    </div>
  );
}

function LinkFields({ table, own, onChange }: Omit<Props, "isHidden">): JSX.Element {
  const keys = table.foreignKeys;
  const directions = keys.map((from, i): Choice<string> => [
    from.name,
    `${from.table} (${from.name}) to ${keys[1 - i].table}`,
  ]);
  return (
    <>
      <TextField
        label="Property"
        mono
        placeholder={usual(table.classes[0])}
        value={own.linkProperty ?? ""}
        onChange={(linkProperty) => onChange({ linkProperty })}
      />
      <Select
        label="Direction"
        value={own.linkFrom ?? keys[0].name}
        choices={directions}
        onChange={(linkFrom) => onChange({ linkFrom })}
      />
    </>
  );
}

interface MembersProps<T> {
  title: string;
  noun: string;
  members: T[];
  remark: (member: T) => string;
  changes?: Map<string, MemberChange>;
  onChange: (changes: Map<string, MemberChange>) => void;
}

function Members<T extends Column | ForeignKey>({
  title,
  noun,
  members,
  remark,
  changes,
  onChange,
}: MembersProps<T>): JSX.Element | null {
  if (members.length === 0) return null;
  return (
    <fieldset class="members">
      <legend>{title} and their properties</legend>
      {members.map((member, i) => {
        const own = changes?.get(member.name) ?? {};
        const change = (part: MemberChange) => onChange(new Map(changes).set(member.name, { ...own, ...part }));
        return (
          <div key={i} class="member">
            <Checkbox
              label={
                <>
                  <span class="mono">{member.name}</span> <span class="hint">{remark(member)}</span>
                </>
              }
              checked={!own.hidden}
              onChange={(shown) => change({ hidden: !shown })}
            />
            <TextField
              label={`Property of the ${noun} ${member.name}`}
              hideLabel
              mono
              disabled={own.hidden}
              placeholder={usual(member.property)}
              value={own.property ?? ""}
              onChange={(property) => change({ property })}
            />
          </div>
        );
      })}
    </fieldset>
  );
}
