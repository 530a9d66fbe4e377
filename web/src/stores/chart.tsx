import type { JSX } from "preact";
import { plural } from "../format";

export interface Bar { name: string; value: number; note: string }

const mostBars = 10;

/** The largest values as bars, and the rest as one. It is a list, so it needs no other text for screen readers. */
export function BarChart({ label, noun, bars, format }: { label: string; noun: string; bars: Bar[]; format: (value: number) => string }): JSX.Element {
  const sorted = [...bars].sort((a, b) => b.value - a.value);
  const rest = sorted.length > mostBars + 1 ? sorted.splice(mostBars) : [];
  const others: Bar = { name: plural(rest.length, `other ${noun}`), value: rest.reduce((sum, { value }) => sum + value, 0), note: "" };
  // The rest may dwarf every single value, so its bar fades out instead of setting the scale.
  const largest = Math.max(1, sorted[0]?.value ?? 0);
  return (
    <ol class="bars" aria-label={label}>
      {(rest.length > 0 ? [...sorted, others] : sorted).map((bar) => (
        <li key={bar.name} class={bar === others ? "others" : undefined}>
          <span class={bar === others ? "muted" : "mono"}>{bar.name}</span>
          <span class="bar" aria-hidden="true">{bar.value > 0 && <span class={bar.value > largest ? "cut" : undefined} style={{ width: `${100 * Math.min(1, bar.value / largest)}%` }} />}</span>
          <span class="bar-value">{format(bar.value)}</span>
          <span class="bar-value muted">{bar.note}</span>
        </li>
      ))}
    </ol>
  );
}
