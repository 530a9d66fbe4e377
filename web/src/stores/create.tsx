import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, send } from "../api";
import { go, link, usePlace } from "../router";
import { Checkbox, Form, LinkButton, Select, TextField } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Await, toast } from "../ui/notices";
import { Card, Page } from "../ui/page";
import { backendChoices, loadOffer, type Offer, presetHints, schemaChoices } from "./offer";

export function NewStorePage(): JSX.Element {
  const wanted = usePlace().query.get("schema");
  const offer = useLoad(loadOffer, []);
  return (
    <Page
      title="New store"
      description="The schema decides which tables the store gets, and the backend which database holds them."
    >
      <div class="narrow">
        <Card>
          <Await loaded={offer}>{(data) => <StoreForm key={wanted} offer={data} wanted={wanted} />}</Await>
        </Card>
      </div>
    </Page>
  );
}

function StoreForm({ offer, wanted }: { offer: Offer; wanted: string | null }): JSX.Element {
  const [store, setStore] = useState({
    name: "",
    schema: offer.schemas.find(({ name }) => name === wanted)?.name ?? "vertical",
    backend: "",
    trackSources: false,
    unionDefaultGraph: false,
    public: false,
  });
  const change = (part: Partial<typeof store>) => setStore((old) => ({ ...old, ...part }));
  const create = async () => {
    await send("POST", apiPath("stores"), store);
    toast(`Created the store ${store.name}.`);
    go(["stores", store.name, "load"]);
  };
  return (
    <Form submitLabel="Create store" onSubmit={create} otherButtons={<LinkButton label="Cancel" href={link([])} />}>
      <TextField
        label="Name"
        hint="It becomes part of the endpoint's URL and of the tables' names."
        required
        autoFocus
        value={store.name}
        onChange={(name) => change({ name })}
      />
      <Select
        label="Schema"
        value={store.schema}
        onChange={(schema) => change({ schema })}
        choices={schemaChoices(offer)}
        hint={
          <>
            {presetHints.get(store.schema)} <a href={link(["schemas", "new"])}>Design a schema</a>
          </>
        }
      />
      <Select
        label="Backend"
        value={store.backend}
        onChange={(backend) => change({ backend })}
        choices={backendChoices(offer)}
        hint={<a href={link(["backends"])}>Connect another database</a>}
      />
      <Checkbox
        label="Track sources"
        hint="Lets you unload a file later. It takes more space, and cannot be turned on afterwards."
        checked={store.trackSources}
        onChange={(trackSources) => change({ trackSources })}
      />
      <Checkbox
        label="Union default graph"
        hint="A query that names no graph reads all of them."
        checked={store.unionDefaultGraph}
        onChange={(unionDefaultGraph) => change({ unionDefaultGraph })}
      />
      <Checkbox
        label="Public"
        hint="Anyone who can reach the server may read it without signing in."
        checked={store.public}
        onChange={(open) => change({ public: open })}
      />
    </Form>
  );
}
