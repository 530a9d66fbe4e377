import { type ComponentChildren, Fragment, type JSX } from "preact";
import { useEffect } from "preact/hooks";
import { Button } from "./forms";
import { toast } from "./notices";

interface Titled {
  title: string;
  description?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function Page({ title, description, actions, children }: Titled): JSX.Element {
  useEffect(() => {
    document.title = `${title} · relrdf`;
  }, [title]);
  return (
    <div class="stack">
      <header class="page-header">
        <div>
          <h1>{title}</h1>
          {description && <p>{description}</p>}
        </div>
        {actions && <div class="row">{actions}</div>}
      </header>
      {children}
    </div>
  );
}

export function Card({ title, description, actions, children }: Partial<Titled>): JSX.Element {
  return (
    <section class="card">
      {title && (
        <header class="page-header">
          <div>
            <h2>{title}</h2>
            {description && <p>{description}</p>}
          </div>
          {actions && <div class="row">{actions}</div>}
        </header>
      )}
      {children}
    </section>
  );
}

type Entries = { entries: [string, ComponentChildren][] };

export function Facts({ entries }: Entries): JSX.Element {
  return (
    <dl class="facts">
      {entries.map(([name, value]) => (
        <Fragment key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </Fragment>
      ))}
    </dl>
  );
}

/** A row of large numbers. */
export function Figures({ entries }: Entries): JSX.Element {
  return (
    <dl class="figures">
      {entries.map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function CodeBlock({ label, text, wrap }: { label: string; text: string; wrap?: boolean }): JSX.Element {
  const copy = async () => {
    try {
      await navigator.clipboard.writeText(text);
      toast("Copied.");
    } catch {
      toast("The browser does not allow copying here. Select the text instead.");
    }
  };
  return (
    <div class="code-block">
      <pre class={wrap ? "wrap" : undefined} tabIndex={0} role="region" aria-label={label}>
        {text}
      </pre>
      <Button label="Copy" about={label} icon="copy" iconOnly small kind="quiet" onClick={copy} />
    </div>
  );
}
