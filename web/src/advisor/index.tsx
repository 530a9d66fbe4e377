// A store's recorded workload, and the schema that is advised for it.
import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Store } from "../api";
import { plural } from "../format";
import { useSession } from "../session";
import { Button, Checkbox, Form } from "../ui/forms";
import { useStoppable } from "../ui/hooks";
import { Notice } from "../ui/notices";
import { Card } from "../ui/page";
import { type Advice, advise } from "./calls";
import { MoveCard } from "./move";
import { ReasonsCard, SchemaCard } from "./proposal";
import { TrialCard } from "./trial";
import { WorkloadCard } from "./workload";

export function AdvisorPage({ store, onChange }: { store: Store; onChange: () => void }): JSX.Element {
  const [advice, setAdvice] = useState<Advice>();
  // New advice would hide a running move, and how it ends.
  const [moving, setMoving] = useState(false);
  return (
    <div class="stack">
      <WorkloadCard store={store} />
      <Card
        title="Advice"
        description="Reads the whole store and the recorded workload, and proposes a schema. It changes nothing."
      >
        <AdviceForm store={store} disabled={moving} onAdvice={setAdvice} />
        {advice && (
          <Notice tone="good">
            The advice rests on {plural(advice.quads, "quad")} and {plural(advice.queries, "query", "queries")}.
          </Notice>
        )}
      </Card>
      {advice && (
        <>
          {advice.trial && <TrialCard trial={advice.trial} />}
          <ReasonsCard reasons={advice.reasons} />
          <SchemaCard advice={advice} />
          <MoveCard store={store} advice={advice} onMoving={setMoving} onChange={onChange} />
        </>
      )}
    </div>
  );
}

function AdviceForm({
  store,
  disabled,
  onAdvice,
}: {
  store: Store;
  disabled: boolean;
  onAdvice: (advice?: Advice) => void;
}): JSX.Element {
  const { admin } = useSession();
  const [trial, setTrial] = useState(false);
  const { run, stop } = useStoppable("Stopped. The store is unchanged.");
  // Nobody would see the advice once the page is left, and a trial is costly.
  const latestStop = useRef(stop);
  latestStop.current = stop;
  useEffect(() => () => latestStop.current?.(), []);
  const ask = () =>
    run(async (signal) => {
      onAdvice(undefined);
      onAdvice(await advise(store, trial, admin, signal));
    });
  return (
    <Form
      submitLabel="Ask for advice"
      onSubmit={ask}
      disabled={disabled}
      otherButtons={stop && <Button label="Stop" about="the advisor" onClick={stop} />}
    >
      <Checkbox
        label="Run a trial"
        hint="Times the queries on two temporary copies of the store, which need room and time to load."
        checked={trial}
        onChange={setTrial}
      />
    </Form>
  );
}
