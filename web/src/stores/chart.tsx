import type { JSX } from "preact";
import { plural } from "../format";

export interface Bar {
  name: string;
  value: number;
  note: string;
}

const mostBars = 10;

interface Props {
  label: string;
  noun: string;
  bars: Bar[];
  format: (value: number) => string;
  /** The value of a full bar, for charts that are to be compared. */
  scale?: number;
  unsorted?: boolean;
}

/** Draws a bar for each of the largest values, and one for the rest. It is a list, so screen readers can read it. */
export function BarChart({ label, noun, bars, format, scale = 1, unsorted }: Props): JSX.Element {
  const sorted = unsorted ? [...bars] : [...bars].sort((a, b) => b.value - a.value);
  const rest = sorted.length > mostBars + 1 ? sorted.splice(mostBars) : [];
  const others: Bar = {
    name: plural(rest.length, `other ${noun}`),
    value: rest.reduce((sum, { value }) => sum + value, 0),
    note: "",
  };
  // The rest may dwarf every single value, so its bar fades out instead of setting the scale.
  const largest = Math.max(1, scale, ...sorted.map(({ value }) => value));
  return (
    <ol class="bars" aria-label={label}>
      {(rest.length > 0 ? [...sorted, others] : sorted).map((bar) => (
        <li key={bar.name} class={bar === others ? "others" : undefined}>
          <span class={bar === others ? "muted" : "mono"}>{bar.name}</span>
          <span class="bar" aria-hidden="true">
            {bar.value > 0 && (
              <span
                class={bar.value > largest ? "cut" : undefined}
                style={{ width: `${100 * Math.min(1, bar.value / largest)}%` }}
              />
            )}
          </span>
          <span class="bar-value">{format(bar.value)}</span>
          <span class="bar-value muted">{bar.note}</span>
        </li>
      ))}
    </ol>
  );
}
