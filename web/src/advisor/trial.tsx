import type { JSX } from "preact";
import { formatBytes, formatDuration, plural } from "../format";
import { BarChart } from "../stores/chart";
import { Badge, Notice, type Tone } from "../ui/notices";
import { Card, CodeBlock } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import type { Answers, Trial, TrialQuery } from "./calls";

/** The most serious verdict comes first. */
const verdicts: Record<Answers, { tone: Tone; says: (queries: string) => string }> = {
  different: {
    tone: "bad",
    says: (queries) => `The answers to ${queries} are different. That is a fault in relrdf; please report it.`,
  },
  unknown: {
    tone: "warn",
    says: (queries) => `The answers to ${queries} are unknown, since a run failed or timed out.`,
  },
  open: {
    tone: "info",
    says: (queries) => `The answers to ${queries} differ only where SPARQL leaves them open, as with LIMIT.`,
  },
  same: { tone: "good", says: (queries) => `The answers to ${queries} are the same.` },
};

const formatNanoseconds = (nanoseconds: number): string => formatDuration(nanoseconds / 1e6);

function formatSpeedup(speedup: number): string {
  const factor = Math.max(speedup, 1 / speedup).toFixed(1);
  return factor === "1.0" ? "as fast" : `${factor}× ${speedup > 1 ? "faster" : "slower"}`;
}

interface PairProps<T> {
  label: string;
  of: { before: T; after: T };
  value: (side: T) => number;
  note?: (side: T) => string;
  format: (value: number) => string;
}

function Pair<T>({ label, of, value, note, format }: PairProps<T>): JSX.Element {
  const bar = (name: string, side: T) => ({ name, value: value(side), note: note?.(side) ?? "" });
  return (
    <BarChart
      label={label}
      noun="layout"
      unsorted
      bars={[bar("Before", of.before), bar("After", of.after)]}
      format={format}
    />
  );
}

function Times({ query }: { query: TrialQuery }): JSX.Element {
  const { name, before, after, answers } = query;
  if (answers !== "unknown")
    return (
      <Pair
        label={`Time of ${name}`}
        of={query}
        value={(run) => run.nanoseconds}
        note={(run) => plural(run.rows, "row")}
        format={formatNanoseconds}
      />
    );
  return (
    <>
      {before.error && <p class="breakable">Before: {before.error}</p>}
      {after.error && <p class="breakable">After: {after.error}</p>}
    </>
  );
}

const columns: Column<TrialQuery>[] = [
  {
    title: "Query",
    cell: ({ name, text, runs = 1 }) => (
      <details class="query-text">
        <summary>
          {name} <span class="muted nowrap">· {plural(runs, "run")}</span>
        </summary>
        <CodeBlock label={`the query ${name}`} text={text} wrap />
      </details>
    ),
  },
  { title: "Median time", cell: (query) => <Times query={query} /> },
  {
    title: "Change",
    kind: "number",
    cell: ({ before, after, answers }) =>
      answers === "unknown" ? "not timed" : formatSpeedup(before.nanoseconds / after.nanoseconds),
  },
  { title: "Answers", cell: ({ answers }) => <Badge tone={verdicts[answers].tone}>{answers}</Badge> },
];

export function TrialCard({ trial }: { trial: Trial }): JSX.Element {
  const { before, after, queries, speedup } = trial;
  const description = (
    <span class="breakable">
      Before is {before.schema}, and after is {after.schema}. Each pair of bars has its own scale; shorter is better.
    </span>
  );
  return (
    <Card title="Trial" description={description}>
      <div class="stack trial">
        {speedup > 0 && (
          <p>
            Weighted by their runs, the queries are <strong>{formatSpeedup(speedup)}</strong> on the advised schema.
          </p>
        )}
        {Object.entries(verdicts).map(([verdict, { tone, says }]) => {
          const count = queries.filter(({ answers }) => answers === verdict).length;
          return (
            count > 0 && (
              <Notice key={verdict} tone={tone}>
                {says(plural(count, "query", "queries"))}
              </Notice>
            )
          );
        })}
        <div class="columns comparison">
          <section class="stack tight">
            <h3>Load time</h3>
            <Pair label="Load time" of={trial} value={(copy) => copy.loadNanoseconds} format={formatNanoseconds} />
          </section>
          <section class="stack tight">
            <h3>Size</h3>
            <Pair label="Size" of={trial} value={(copy) => copy.bytes} format={formatBytes} />
          </section>
        </div>
        <Listing
          label="Timed queries"
          rows={queries}
          columns={columns}
          rowKey={({ name = "" }) => name}
          pageSize={10}
          empty={<p class="muted">There were no queries to time.</p>}
        />
      </div>
    </Card>
  );
}
