import type { ComponentChildren, JSX } from "preact";
import type { Loaded } from "./hooks";

export type Tone = "info" | "good" | "warn" | "bad";

export function Badge({ tone, children }: { tone?: Tone; children: ComponentChildren }): JSX.Element {
  return <span class={`badge ${tone ?? ""}`}>{children}</span>;
}

export function Notice({ tone, children }: { tone: Tone; children: ComponentChildren }): JSX.Element {
  return (
    <div class={`notice ${tone}`} role={tone === "bad" ? "alert" : "status"}>
      {children}
    </div>
  );
}

/** Shows an error. Its lines after the first keep their columns, since one may have a caret. */
export function ErrorNotice({ error }: { error?: Error }): JSX.Element | null {
  if (!error) return null;
  const [first, ...rest] = error.message.split("\n");
  const sentence = /^[a-z]+ /.test(first) ? first[0].toUpperCase() + first.slice(1) : first;
  return (
    <Notice tone="bad">
      {sentence}
      {rest.length > 0 && <pre>{rest.join("\n")}</pre>}
    </Notice>
  );
}

export function Loading({ label = "Loading…" }: { label?: string }): JSX.Element {
  return (
    <div class="loading" role="status">
      <span class="spinner" />
      {label}
    </div>
  );
}

/** Shows loaded data, or that it is on its way, or why it did not come. */
export function Await<T>({
  loaded,
  children,
}: {
  loaded: Loaded<T>;
  children: (data: T) => ComponentChildren;
}): JSX.Element {
  if (loaded.error) return <ErrorNotice error={loaded.error} />;
  return loaded.data === undefined ? <Loading /> : <>{children(loaded.data)}</>;
}

export function Empty({
  title,
  actions,
  children,
}: {
  title: string;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}): JSX.Element {
  return (
    <div class="empty">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
      {actions && <div class="row">{actions}</div>}
    </div>
  );
}

/** Shows a confirmation that something is done, which stays when the page changes. */
export function toast(message: string): void {
  const element = Object.assign(document.createElement("div"), { className: "toast", textContent: message });
  document.querySelector(".toasts")?.append(element);
  setTimeout(() => element.remove(), 4000);
}
