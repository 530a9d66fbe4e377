// How the store answers a query: its SQL, plan, tables and times.
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, type Item, type Schemas, send } from "../api";
import { formatDuration, plural } from "../format";
import { Button } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Await } from "../ui/notices";
import { Card, CodeBlock, Facts } from "../ui/page";
import { mayCallOut, type Run } from "./workspace";

type Measure = NonNullable<Explanation["run"]>;

type Statement = Item<Explanation["statements"]>;

type Explanation = Schemas["Explanation"];

const measured = ({ rows, nanoseconds }: Measure): string =>
  `${plural(rows, "row")} in ${formatDuration(nanoseconds / 1e6)}`;

const listed = (names: string[], none: string): JSX.Element =>
  names.length > 0 ? <code>{[...new Set(names)].join(", ")}</code> : <>{none}</>;

export function ExplanationCard({ store, run }: { store: string; run: Run }): JSX.Element {
  const [asked, setAsked] = useState(false);
  // Timing runs the query again, so it starts by itself only if the query was quick.
  const analyze = asked || (run.state === "done" && !run.capped && run.milliseconds < 1000 && !mayCallOut(run.text));
  const loaded = useLoad(
    (signal) =>
      send<Explanation>(
        "POST",
        apiPath("stores", store, "explain"),
        { query: run.text, analyze, ...run.options },
        { signal },
      ),
    [analyze],
  );
  const measure = !analyze && <Button label="Run again with timings" small onClick={() => setAsked(true)} />;
  return (
    <Card title="How it is answered" actions={measure}>
      <Await loaded={loaded}>
        {({ plan, rules, removals, statements, residual, run: total }) => (
          <>
            {statements.length === 0 && <p class="muted">This query needs no SQL.</p>}
            {statements.map((statement, i) => (
              <StatementView
                key={i}
                statement={statement}
                title={statements.length > 1 ? `Statement ${i + 1}` : "Statement"}
              />
            ))}
            {!!removals?.length && (
              <>
                <h3>Minimisation</h3>
                <ul class="removals">
                  {removals.map((removal, i) => (
                    <li key={i}>{removal[0].toUpperCase() + removal.slice(1)}</li>
                  ))}
                </ul>
              </>
            )}
            <h3>Plan</h3>
            <CodeBlock label="the plan" text={plan.trimEnd()} />
            <Facts
              entries={[
                ["Rules", listed(rules, "None applied")],
                ["Outside SQL", listed(residual, "Nothing: the database does it all")],
                ["Whole query", total ? measured(total) : "Not timed"],
              ]}
            />
          </>
        )}
      </Await>
    </Card>
  );
}

function StatementView({ statement, title }: { statement: Statement; title: string }): JSX.Element {
  const { sql, parameters, tables, run, databasePlan } = statement;
  return (
    <>
      <CodeBlock label={title} text={sql} wrap />
      <Facts
        entries={[
          ["Tables", listed(tables, "None")],
          [
            "Parameters",
            parameters.length > 0 ? <code>{parameters.map((value) => JSON.stringify(value)).join(", ")}</code> : "None",
          ],
          ["Time", run ? measured(run) : "Not timed"],
        ]}
      />
      {!!databasePlan?.length && (
        <details>
          <summary>The database's own plan</summary>
          <CodeBlock label={`the database's plan of ${title}`} text={databasePlan.join("\n")} />
        </details>
      )}
    </>
  );
}
