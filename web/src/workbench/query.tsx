import type { JSX } from "preact";
import { useLayoutEffect, useState } from "preact/hooks";
import type { Store } from "../api";
import { entailmentNames, useDefinitions } from "../reasoning/calls";
import { link, usePlace } from "../router";
import { useSession } from "../session";
import { Button, Checkbox, Select } from "../ui/forms";
import { Card } from "../ui/page";
import { Editor } from "./editor";
import { HistoryDialog, SaveDialog, SavedDialog } from "./library";
import { Outcome } from "./outcome";
import { describeFault, useSyntax } from "./syntax";
import { useVocabulary } from "./vocabulary";
import { useWorkspace } from "./workspace";

const timeouts = [
  ["", "Server's timeout"],
  ["5s", "Stop after 5 s"],
  ["30s", "Stop after 30 s"],
  ["5m", "Stop after 5 min"],
] as const;

const entailments = Object.entries(entailmentNames).map(([level, name]) => [level, `Entailment: ${name}`] as const);

export function QueryPage({ store }: { store: Store }): JSX.Element {
  const workspace = useWorkspace(useSession().user, store);
  const { text, options, run } = workspace;
  const vocabulary = useVocabulary(store, workspace.updates);
  const byDefault = useDefinitions(store).data?.entailment;
  const [dialog, setDialog] = useState<"save" | "saved" | "history">();

  const linked = usePlace().query.get("q");
  useLayoutEffect(() => {
    if (linked === null) return;
    // Coming back to this address must not undo later edits.
    location.replace(link(["stores", store.name, "query"]));
    workspace.change({ text: linked });
    void workspace.start(true);
  }, [linked]);

  const checked = useSyntax(store.name, text);
  const syntax = run?.text === text && (run.form || run.fault) ? run : checked;
  const fault = syntax?.fault;

  const start = () => void workspace.start();
  const onClose = () => setDialog(undefined);
  const onPick = (picked: string) => (workspace.change({ text: picked }), onClose());
  return (
    <>
      <Card>
        <Editor
          text={text}
          fault={fault}
          vocabulary={vocabulary}
          onChange={(edited) => workspace.change({ text: edited })}
          onRun={start}
        />
        <div class={fault ? "field-error" : "hint"} role="status">
          {fault
            ? describeFault(fault)
            : syntax?.form === "UPDATE"
              ? `This is an update${store.view ? ", and a view is read-only" : ": running it changes the store"}.`
              : "Ctrl-Enter runs. Ctrl-Space completes a name."}
        </div>
        <div class="row spread">
          <div class="row query-actions">
            <Button label="Run" kind="primary" icon="play" busy={run?.state === "running"} onClick={start} />
            {run?.state === "running" && <Button label="Cancel" onClick={() => workspace.cancel()} />}
            <Button label="Save" onClick={() => setDialog("save")} />
            <Button label="Saved queries" onClick={() => setDialog("saved")} />
            <Button label="History" onClick={() => setDialog("history")} />
          </div>
          <div class="row query-options">
            <Checkbox
              label="Union default graph"
              checked={store.unionDefaultGraph || !!options.unionDefaultGraph}
              disabled={store.unionDefaultGraph}
              onChange={(unionDefaultGraph) => workspace.change({ options: { ...options, unionDefaultGraph } })}
            />
            <Select<string>
              label="Entailment"
              hideLabel
              value={options.entailment ?? ""}
              choices={[
                ["", `Entailment: store's default${byDefault ? ` (${entailmentNames[byDefault]})` : ""}`],
                ...entailments,
              ]}
              onChange={(entailment) => workspace.change({ options: { ...options, entailment } })}
            />
            <Select<string>
              label="Timeout"
              hideLabel
              value={options.timeout ?? ""}
              choices={timeouts}
              onChange={(timeout) => workspace.change({ options: { ...options, timeout } })}
            />
          </div>
        </div>
      </Card>
      <Outcome workspace={workspace} prefixes={vocabulary.prefixes} />
      {dialog === "save" && <SaveDialog store={store} text={text} onClose={onClose} />}
      {dialog === "saved" && <SavedDialog store={store} onPick={onPick} onClose={onClose} />}
      {dialog === "history" && <HistoryDialog historyKey={workspace.key} onPick={onPick} onClose={onClose} />}
    </>
  );
}
