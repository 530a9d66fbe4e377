import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { plural } from "../format";
import { Button } from "../ui/forms";
import { Icon } from "../ui/icon";
import { Badge, Notice } from "../ui/notices";
import { Card } from "../ui/page";
import { Pager } from "../ui/table";
import { newRelation, type RelationDraft } from "./draft";
import { type Fault, message, under } from "./faults";
import { RelationForm } from "./relation-form";

const pageSize = 20;

interface Props {
  relations: RelationDraft[];
  faults: Fault[];
  onChange: (relations: RelationDraft[]) => void;
}

/** The list of relations, of which one is open at a time. */
export function Relations({ relations, faults, onChange }: Props): JSX.Element {
  const element = useRef<HTMLDivElement>(null);
  const [open, setOpen] = useState<number | undefined>(relations[0]?.id);
  const [wantedPage, setPage] = useState(0);
  const [removed, setRemoved] = useState<{ relation: RelationDraft; at: number }>();
  const page = Math.max(0, Math.min(wantedPage, Math.ceil(relations.length / pageSize) - 1));
  const focus = (selector: string) => setTimeout(() => element.current?.querySelector<HTMLElement>(selector)?.focus());
  const reveal = ({ id }: RelationDraft, at: number) => {
    setOpen(id);
    setPage(Math.floor(at / pageSize));
    focus(`[data-relation="${id}"] input`);
  };
  const insert = (relation: RelationDraft, at: number) => {
    onChange(relations.toSpliced(at, 0, relation));
    setRemoved(undefined);
    reveal(relation, at);
  };
  const move = (from: number, to: number) => {
    const button = document.activeElement;
    onChange(relations.toSpliced(from, 1).toSpliced(to, 0, relations[from]));
    setPage(Math.floor(to / pageSize));
    focus(`[data-relation="${relations[from].id}"] .relation-toggle`);
    setTimeout(() => button instanceof HTMLElement && button.focus());
  };
  const remove = (at: number) => {
    onChange(relations.toSpliced(at, 1));
    setRemoved({ relation: relations[at], at });
    focus(".undo button");
  };
  const faulty = relations.findIndex(
    (_, i) => Math.floor(i / pageSize) !== page && faults.some(({ path }) => `${path}/`.startsWith(`/relations/${i}/`)),
  );
  const general = message(faults.filter(({ path }) => path === "/relations"));
  return (
    <Card title="Relations" description="A triple goes into every relation that matches it.">
      <div ref={element} class="stack tight">
        {relations.slice(page * pageSize, (page + 1) * pageSize).map((r, n) => {
          const i = page * pageSize + n;
          const own = under(faults, `/relations/${i}`);
          const name = r.name || `relation ${i + 1}`;
          return (
            <div key={r.id} class="relation" data-relation={r.id}>
              <div class="relation-head">
                <button
                  type="button"
                  class="relation-toggle"
                  aria-expanded={open === r.id}
                  onClick={() => setOpen(open === r.id ? undefined : r.id)}
                >
                  <Icon name="down" />
                  <span class="mono">{name}</span>
                  {own.length > 0 && <Badge tone="bad">{plural(own.length, "fault")}</Badge>}
                </button>
                <Button
                  label="Move up"
                  about={name}
                  icon="up"
                  iconOnly
                  small
                  kind="quiet"
                  disabled={i === 0}
                  onClick={() => move(i, i - 1)}
                />
                <Button
                  label="Move down"
                  about={name}
                  icon="down"
                  iconOnly
                  small
                  kind="quiet"
                  disabled={i === relations.length - 1}
                  onClick={() => move(i, i + 1)}
                />
                <Button
                  label="Remove"
                  about={name}
                  icon="trash"
                  iconOnly
                  small
                  kind="quiet"
                  onClick={() => remove(i)}
                />
              </div>
              {open === r.id && (
                <RelationForm relation={r} faults={own} onChange={(changed) => onChange(relations.with(i, changed))} />
              )}
            </div>
          );
        })}
        <Pager page={page} size={pageSize} total={relations.length} onChange={setPage} />
        {general && <Notice tone="bad">{general}</Notice>}
        <div class="row">
          <Button label="Add relation" icon="plus" onClick={() => insert(newRelation(relations), relations.length)} />
          {removed && (
            <span class="undo">
              <Button label="Undo the removal" kind="quiet" onClick={() => insert(removed.relation, removed.at)} />
            </span>
          )}
          {faulty >= 0 && (
            <Button
              label="Show a fault on another page"
              kind="danger"
              onClick={() => reveal(relations[faulty], faulty)}
            />
          )}
        </div>
      </div>
    </Card>
  );
}
