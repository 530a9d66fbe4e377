// A store's default entailment, attached ontologies and virtual graphs.
import type { JSX } from "preact";
import { apiPath, type Store } from "../api";
import { Select } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { Await, Badge, ErrorNotice, toast } from "../ui/notices";
import { Card } from "../ui/page";
import { type Change, type Entailment, entailmentNames, useDefinitions } from "./calls";
import { Ontologies } from "./ontologies";
import { VirtualGraphs } from "./virtual-graphs";

const meanings: Record<Entailment, string> = {
  none: "Queries match only the stated triples.",
  rdfs: "Queries also match what follows from subclasses, subproperties, domains and ranges.",
  owl: "Queries also match what follows under RDFS, and from inverse properties and equivalent classes and properties.",
};

function DefaultEntailment({
  store,
  entailment,
  change,
}: {
  store: Store;
  entailment: Entailment;
  change: Change;
}): JSX.Element {
  const saving = useAction();
  const save = (chosen: Entailment) =>
    saving.run(async () => {
      await change("PATCH", apiPath("stores", store.name, "reasoning"), { entailment: chosen });
      toast(`The default entailment is now ${entailmentNames[chosen]}.`);
    });
  const control =
    store.role === "admin" ? (
      <Select
        label="Default entailment"
        hideLabel
        value={entailment}
        choices={Object.entries(entailmentNames) as [Entailment, string][]}
        onChange={save}
      />
    ) : (
      <Badge tone="info">{entailmentNames[entailment]}</Badge>
    );
  return (
    <Card
      title="Default entailment"
      description="Holds for each query and update that does not choose its own. Nothing inferred is stored."
      actions={control}
    >
      <p>{meanings[entailment]}</p>
      <ErrorNotice error={saving.error} />
    </Card>
  );
}

export function ReasoningPage({ store }: { store: Store }): JSX.Element {
  const loaded = useDefinitions(store);
  return (
    <Await loaded={loaded}>
      {(definitions) =>
        definitions && (
          <div class="stack">
            <DefaultEntailment store={store} entailment={definitions.entailment} change={loaded.change} />
            <Ontologies store={store} ontologies={definitions.ontologies} change={loaded.change} />
            <VirtualGraphs store={store} graphs={definitions.virtualGraphs} change={loaded.change} />
          </div>
        )
      }
    </Await>
  );
}
