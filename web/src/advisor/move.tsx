import type { JSX } from "preact";
import { useRef, useState } from "preact/hooks";
import { apiPath, send, type Store } from "../api";
import { useSession } from "../session";
import { aboutRelayout, Comparison, useRelayout } from "../stores/relayout";
import type { RelayoutSummary } from "../stores/types";
import { Button, Form } from "../ui/forms";
import { Card } from "../ui/page";
import type { Advice } from "./calls";

const title = "Move the store";

interface Props {
  store: Store;
  advice: Advice;
  onMoving: (moving: boolean) => void;
  onChange: () => void;
}

export function MoveCard({ store, advice, onMoving, onChange }: Props): JSX.Element {
  const { admin } = useSession();
  const [summary, setSummary] = useState<RelayoutSummary>();
  const { move, stop } = useRelayout(store, setSummary);
  // A move that failed or was stopped leaves the schema in the catalog.
  const saved = useRef(false);
  const submit = async () => {
    if (!saved.current) await send("POST", apiPath("schemas"), advice.schema);
    saved.current = true;
    onMoving(true);
    await move({ schema: advice.name }).finally(() => onMoving(false));
    onChange();
  };
  if (advice.trial?.queries.some(({ answers }) => answers === "different")) {
    return (
      <Card
        title={title}
        description="The trial gave different answers on this schema, so the store should stay as it is."
      />
    );
  }
  if (!admin)
    return (
      <Card
        title={title}
        description="Only the server's administrators can add a schema. Download this one, and give it to one of them."
      />
    );
  return (
    <Card title={title} description={aboutRelayout}>
      {summary ? (
        <Comparison summary={summary} />
      ) : (
        <Form
          submitLabel="Save schema and move store"
          onSubmit={submit}
          otherButtons={stop && <Button label="Stop" about="the move" onClick={stop} />}
        >
          <p class="breakable">
            The schema is saved as <code>{advice.name}</code>, and the store moves to it from{" "}
            <code>{store.schema}</code>.
          </p>
        </Form>
      )}
    </Card>
  );
}
