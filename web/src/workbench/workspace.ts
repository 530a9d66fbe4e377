// The workbench's state. It is kept outside the page, so that it survives a visit to another page.
import { useLayoutEffect, useState } from "preact/hooks";
import { apiPath, type Schemas, send, type Store } from "../api";
import { type Answer, checkSyntax, emptyAnswer, type Fault, type Form, type Options, readAnswer } from "./answer";
import { remember, saveDraft, takeDraft } from "./history";

export type UpdateSummary = Schemas["UpdateSummary"];

export interface Run extends Answer {
  id: number;
  text: string;
  options: Options;
  form?: Form;
  state: "running" | "done" | "failed" | "cancelled";
  fault?: Fault;
  error?: Error;
  summary?: UpdateSummary;
  milliseconds: number;
  page: number;
}

/** This check may give a false yes but never a false no, since a keyword can be spelled with escapes. */
export const mayCallOut = (text: string): boolean => /service|\\u/i.test(text);

export class Workspace {
  text = "SELECT ?subject ?predicate ?object\nWHERE {\n  ?subject ?predicate ?object\n}\nLIMIT 100\n";
  options: Options = {};
  view: "Table" | "Picture" = "Table";
  showsSQL = false;
  run?: Run;
  /** Says why the text of a link was not run. */
  heldBack?: string;
  /** The number of updates so far. The store's vocabulary is read again when it changes. */
  updates = 0;
  redraw?: () => void;
  private controller?: AbortController;

  /** The key names the user and the store. */
  constructor(
    readonly key: string,
    public store: Store,
  ) {
    this.text = takeDraft(key) ?? this.text;
  }

  change(changes: Partial<Pick<Workspace, "text" | "options" | "view" | "showsSQL">>): void {
    Object.assign(this, changes);
    this.redraw?.();
  }

  cancel(): void {
    this.controller?.abort();
  }

  /** Runs the text. From a link, it runs only a query that stays inside the store. */
  async start(fromLink = false): Promise<void> {
    if (this.run?.state === "running" && this.run.form === "UPDATE") return;
    this.cancel();
    this.heldBack = undefined;
    const { text, options } = this,
      store = this.store.name;
    const { signal } = (this.controller = new AbortController());
    const run: Run = (this.run = {
      ...emptyAnswer(),
      id: performance.now(),
      text,
      options,
      state: "running",
      milliseconds: 0,
      page: 0,
    });
    this.redraw?.();
    try {
      const { form, fault } = await checkSyntax(store, text, signal);
      if (fromLink && (form === "UPDATE" || mayCallOut(text))) {
        this.heldBack =
          form === "UPDATE" ? "It changes the store." : "It may use SERVICE, which sends data to another server.";
        return void (this.run = undefined);
      }
      Object.assign(run, { form, fault });
      if (!form) return void (run.state = "failed");
      if (form === "UPDATE" && this.store.view)
        throw new Error("This is an update, and a view is read-only. Change the data in its source.");
      if (form === "UPDATE" && this.store.role === "read")
        throw new Error("This is an update, and your role only lets you read this store.");
      remember(this.key, text);
      const started = performance.now();
      if (form === "UPDATE") {
        run.summary = await send<UpdateSummary>(
          "POST",
          apiPath("stores", store, "update"),
          { update: text, ...options },
          { signal },
        );
        run.warnings = run.summary.warnings ?? [];
        this.updates++;
      } else {
        await readAnswer(run, { store, query: text, form, options, signal, onProgress: this.throttledRedraw() });
      }
      run.milliseconds = performance.now() - started;
      run.state = "done";
    } catch (error) {
      Object.assign(run, signal.aborted ? { state: "cancelled" } : { state: "failed", error });
    } finally {
      this.redraw?.();
    }
  }

  private throttledRedraw(): () => void {
    let last = 0;
    return () => {
      if (performance.now() - last < 250) return;
      last = performance.now();
      this.redraw?.();
    };
  }
}

/** Only the latest workspace is kept, since an answer can be large. */
let latest: Workspace | undefined;

export function keepDraft(): void {
  if (latest) saveDraft(latest.key, latest.text);
}

export function useWorkspace(user: string, store: Store): Workspace {
  // The key includes the time of creation, so that a later store of the same name starts afresh.
  const key = JSON.stringify([user, store.endpoint, store.created]);
  if (latest?.key !== key) {
    latest?.cancel();
    latest = new Workspace(key, store);
  }
  const workspace = latest;
  workspace.store = store;
  const [, setRound] = useState(0);
  useLayoutEffect(() => {
    workspace.redraw = () => setRound((n) => n + 1);
    return () => void (workspace.redraw = undefined);
  }, [workspace]);
  return workspace;
}
