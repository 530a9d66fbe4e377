import type { ComponentChildren, JSX } from "preact";
import { useRef } from "preact/hooks";
import { Button } from "./forms";

interface RowsProps<T> {
  title: string;
  noun: string;
  hint?: string;
  error?: string;
  items: T[];
  create: () => T;
  onChange: (items: T[]) => void;
  children: (item: T, i: number, change: (item: T) => void) => ComponentChildren;
}

/** An editable list. The focus goes to a new row, and stays in the list when one is removed. */
export function Rows<T>({ title, noun, hint, error, items, create, onChange, children }: RowsProps<T>): JSX.Element {
  const element = useRef<HTMLFieldSetElement>(null);
  const changeAndFocus = (changed: T[], selector: string) => {
    onChange(changed);
    setTimeout(() => element.current?.querySelector<HTMLElement>(selector)?.focus());
  };
  return (
    <fieldset ref={element} class="edit-rows">
      <legend>{title}</legend>
      {hint && <div class="hint">{hint}</div>}
      {items.map((item, i) => (
        <div key={i} class="edit-row" data-row={i}>
          <div class="edit-row-fields">{children(item, i, (changed) => onChange(items.with(i, changed)))}</div>
          <Button
            label="Remove"
            about={`${noun} ${i + 1}`}
            icon="close"
            iconOnly
            kind="quiet"
            onClick={() => changeAndFocus(items.toSpliced(i, 1), ":scope > .button")}
          />
        </div>
      ))}
      {error && <div class="field-error">{error}</div>}
      <Button
        label={`Add ${noun}`}
        icon="plus"
        small
        onClick={() => changeAndFocus([...items, create()], `[data-row="${items.length}"] input`)}
      />
    </fieldset>
  );
}
