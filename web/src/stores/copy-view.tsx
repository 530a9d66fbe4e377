import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, get, send, type Store, withQuery } from "../api";
import { Form, Select, TextField } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Card } from "../ui/page";
import type { Job } from "./types";

/** Offers to copy a view into the store. It shows nothing unless the user may read the whole of some view. */
export function CopyViewForm({ store, onStart }: { store: string; onStart: (job: Job) => void }): JSX.Element | null {
  const stores = useLoad((signal) => get<Store[]>(apiPath("stores"), signal), []).data ?? [];
  const views = stores.filter(({ view, graphs }) => view && !graphs).map(({ name }) => name);
  const [chosen, setChosen] = useState<string>();
  const [graph, setGraph] = useState("");
  if (views.length === 0) return null;
  const fromView = chosen ?? views[0];
  const start = async () =>
    onStart(await send<Job>("POST", withQuery(apiPath("stores", store, "jobs"), { fromView, graph })));
  return (
    <Card
      title="Copy a view"
      description="Adds the triples that the view has now. They do not follow later changes of its source."
    >
      <Form submitLabel="Start copy" onSubmit={start}>
        <div class="fields">
          <Select label="View" value={fromView} choices={views} onChange={setChosen} />
          <TextField
            label="Into the graph"
            mono
            placeholder="The default graph"
            value={graph}
            onChange={(text) => setGraph(text.trim())}
          />
        </div>
      </Form>
    </Card>
  );
}
