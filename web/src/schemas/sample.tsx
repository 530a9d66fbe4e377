import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, type Item, type Schemas, send } from "../api";
import { plural } from "../format";
import { TextArea } from "../ui/forms";
import { Await, Badge, Empty, type Tone } from "../ui/notices";
import { Pager } from "../ui/table";
import { positionNouns } from "./calls";
import { useLive } from "../ui/live";

type Place = Item<Item<Placement["triples"]>["places"]>;

type Placement = Schemas["SamplePlacement"];

const pageSize = 20;

async function place(body: string, signal: AbortSignal): Promise<Placement> {
  const question: Schemas["SampleRequest"] = JSON.parse(body);
  return question.sample.trim() ? send("POST", apiPath("schemas", "place"), question, { signal }) : { triples: [] };
}

export function Sample({
  definition,
  sample,
  onChange,
}: {
  definition: string;
  sample: string;
  onChange: (sample: string) => void;
}): JSX.Element {
  const placement = useLive(JSON.stringify({ definition, sample }), place);
  const [wantedPage, setPage] = useState(0);
  const fault = placement.data?.fault?.replace(/^sample:(\d+):(\d+):/, "Line $1, column $2:");
  return (
    <>
      <TextArea
        label="Sample triples"
        mono
        rows={6}
        value={sample}
        onChange={onChange}
        error={fault}
        placeholder={'<http://example.org/ada> rdfs:label "Ada" .'}
        hint={
          "Turtle, up to 1,000 triples. The schema's prefixes are known. It is tried in a temporary SQLite store " +
          "named example."
        }
      />
      <Await loaded={placement}>
        {({ triples }) => {
          if (triples.length === 0)
            return (
              !fault && (
                <Empty title="No triples yet">Paste a few to see the tables and columns where each would land.</Empty>
              )
            );
          const page = Math.min(wantedPage, Math.ceil(triples.length / pageSize) - 1);
          return (
            <>
              <ul class="placements" aria-label="Where each triple lands" aria-busy={!placement.current}>
                {triples.slice(page * pageSize, (page + 1) * pageSize).map(({ triple, places }) => (
                  <li key={triple}>
                    <code class="triple">{triple}</code>
                    {places.map(explain).map(([tone, mark, text], i) => (
                      <div key={i} class="placement">
                        <Badge tone={tone}>{mark}</Badge>
                        <span>{text}</span>
                      </div>
                    ))}
                  </li>
                ))}
              </ul>
              <Pager page={page} size={pageSize} total={triples.length} onChange={setPage} />
            </>
          );
        }}
      </Await>
    </>
  );
}

function explain({ outcome, relation, table, columns = [], limit = 0 }: Place): [Tone, string, JSX.Element] {
  const [first] = columns;
  const where = (
    <>
      <code>{table}</code>:{" "}
      {columns.map((c, i) => (
        <>
          {i > 0 && ", "}
          {positionNouns[c.position]} in <code>{c.name}</code>
          {c.type !== "term" && ` (${c.type})`}
        </>
      ))}
    </>
  );
  switch (outcome) {
    case "stored":
      return ["good", "table", where];
    case "excluded":
      return ["bad", "not stored", <>It matches an exclusion.</>];
    case "unmatched":
      return ["warn", "remainder", <>No relation matches it.</>];
    case "misfit":
      return [
        "warn",
        "remainder",
        <>
          Its {positionNouns[first.position]} does not fit the type {first.type} of{" "}
          <code>
            {table}.{first.name}
          </code>
          .
        </>,
      ];
    case "second-value":
      return [
        "warn",
        "remainder",
        <>
          It is a second value:{" "}
          <code>
            {table}.{first.name}
          </code>{" "}
          holds one for each subject.
        </>,
      ];
    case "below-min-rows":
      return [
        "warn",
        "remainder",
        <>
          Below min_rows. At {plural(limit, "such triple")} it moves to {where}
        </>,
      ];
    case "past-max-tables":
      return [
        "warn",
        "remainder",
        <>
          Past max_tables: <code>{relation}</code> has its {plural(limit, "table")} already.
        </>,
      ];
    case "future-cluster":
      return [
        "info",
        "later",
        <>
          A load with {plural(limit, "subject")} like these would put it in {where}
        </>,
      ];
  }
}
