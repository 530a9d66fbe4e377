import type { ComponentChildren, JSX } from "preact";
import { useId } from "preact/hooks";

interface TabsProps<T extends string> {
  label: string;
  /** The names of the tabs, which are also their titles. */
  tabs: readonly T[];
  selected: T;
  onSelect: (tab: T) => void;
  /** The selected tab's panel. */
  children: ComponentChildren;
}

export function Tabs<T extends string>({ label, tabs, selected, onSelect, children }: TabsProps<T>): JSX.Element {
  const id = useId();
  const at = tabs.indexOf(selected);
  const move = (event: KeyboardEvent) => {
    const targets: Record<string, number> = {
      ArrowLeft: at + tabs.length - 1,
      ArrowRight: at + 1,
      Home: 0,
      End: tabs.length - 1,
    };
    if (!(event.key in targets)) return;
    const to = targets[event.key] % tabs.length;
    event.preventDefault();
    onSelect(tabs[to]);
    document.getElementById(`${id}-${to}`)?.focus();
  };
  return (
    <div class="stack">
      <div class="tabs" role="tablist" aria-label={label} onKeyDown={move}>
        {tabs.map((tab, i) => (
          <button
            key={tab}
            id={`${id}-${i}`}
            type="button"
            role="tab"
            aria-selected={i === at}
            aria-controls={id}
            tabIndex={i === at ? 0 : -1}
            onClick={() => onSelect(tab)}
          >
            {tab}
          </button>
        ))}
      </div>
      <div id={id} class="stack" role="tabpanel" aria-labelledby={`${id}-${at}`}>
        {children}
      </div>
    </div>
  );
}
