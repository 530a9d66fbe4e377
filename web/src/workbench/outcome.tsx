// The outcome of a query or an update: its answer, or its error.
import type { JSX } from "preact";
import { useMemo, useState } from "preact/hooks";
import { formatCount, formatDuration, plural } from "../format";
import { Button } from "../ui/forms";
import { Empty, ErrorNotice, Loading, Notice } from "../ui/notices";
import { Card } from "../ui/page";
import { Pager } from "../ui/table";
import { Tabs } from "../ui/tabs";
import { isGraph, mostCharacters, mostRows } from "./answer";
import { DownloadDialog } from "./download";
import { ExplanationCard } from "./explanation";
import { Picture } from "./picture";
import { declaredPrefixes, type Naming, TermTable } from "./terms";
import type { Run, Workspace } from "./workspace";

const pageSize = 50;

export function Outcome({
  workspace,
  prefixes,
}: {
  workspace: Workspace;
  prefixes: Record<string, string>;
}): JSX.Element {
  const { run, store, showsSQL } = workspace;
  const naming = useMemo(
    () => ({ store: store.name, prefixes: { ...prefixes, ...declaredPrefixes(run?.text ?? "") } }),
    [prefixes, run],
  );
  const [downloading, setDownloading] = useState(false);
  if (workspace.heldBack)
    return (
      <Notice tone="warn">
        The text of this link was not run. {workspace.heldBack} Read all of it before you choose Run.
      </Notice>
    );
  if (!run)
    return (
      <Card>
        <Empty title="No results yet">Write a query and choose Run, or open one of the saved queries.</Empty>
      </Card>
    );
  if (run.fault)
    return (
      <Notice tone="bad">
        Nothing was run. Line {run.fault.line}, column {run.fault.column}: {run.fault.cause}
      </Notice>
    );
  const isQuery = run.form !== undefined && run.form !== "UPDATE";
  const explainable = isQuery && !store.graphs;
  const actions = isQuery && (
    <>
      {explainable && (
        <button
          type="button"
          class="button small toggle"
          aria-expanded={showsSQL}
          onClick={() => workspace.change({ showsSQL: !showsSQL })}
        >
          SQL
        </button>
      )}
      <Button label="Download" icon="download" small onClick={() => setDownloading(true)} />
    </>
  );
  return (
    <div class="outcome">
      <Card title="Results" description={<span role="status">{summaryOf(run)}</span>} actions={actions}>
        <Remarks run={run} />
        {isGraph(run.form) && run.rows.length > 0 ? (
          <Tabs
            label="View"
            tabs={["Table", "Picture"]}
            selected={workspace.view}
            onSelect={(view) => workspace.change({ view })}
          >
            {workspace.view === "Table" ? (
              <Answer workspace={workspace} run={run} naming={naming} />
            ) : run.state === "running" ? (
              <Loading />
            ) : (
              <Picture key={run.id} triples={run.rows} naming={naming} />
            )}
          </Tabs>
        ) : (
          <Answer workspace={workspace} run={run} naming={naming} />
        )}
      </Card>
      {explainable && showsSQL && <ExplanationCard key={run.id} store={store.name} run={run} />}
      {downloading && <DownloadDialog store={store.name} run={run} onClose={() => setDownloading(false)} />}
    </div>
  );
}

function summaryOf(run: Run): string {
  const count = plural(run.rows.length, isGraph(run.form) ? "triple" : "row");
  if (run.state === "running") return run.rows.length > 0 ? `${count} so far…` : "Running…";
  if (run.state !== "done") return run.rows.length > 0 ? `Incomplete: only ${count} arrived` : "No answer";
  const time = formatDuration(run.milliseconds);
  return run.form === "ASK" || run.form === "UPDATE"
    ? `Done in ${time}`
    : `${run.capped ? "The first " : ""}${count} in ${time}`;
}

function Remarks({ run }: { run: Run }): JSX.Element {
  const cap =
    run.rows.length === mostRows ? `${formatCount(mostRows)} rows` : `${formatCount(mostCharacters)} characters`;
  return (
    <>
      <ErrorNotice error={run.error} />
      {run.state === "cancelled" && (
        <Notice tone="warn">
          Cancelled.{run.form === "UPDATE" && " The update changed nothing, unless it had just finished."}
        </Notice>
      )}
      {run.capped && (
        <Notice tone="warn">The answer is longer: this page stops at {cap}. A download has all of it.</Notice>
      )}
      {run.warnings.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}
        </Notice>
      ))}
    </>
  );
}

function Answer({ workspace, run, naming }: { workspace: Workspace; run: Run; naming: Naming }): JSX.Element | null {
  const { summary, rows, page } = run;
  if (summary) {
    const excluded = summary.excluded > 0 && `, ${formatCount(summary.excluded)} not kept by the schema`;
    const omitted = summary.omitted > 0 && `, ${formatCount(summary.omitted)} left out`;
    return (
      <Notice tone="good">
        {plural(summary.inserted, "quad")} inserted, {formatCount(summary.deleted)} deleted{excluded}
        {omitted}.
      </Notice>
    );
  }
  if (run.boolean !== undefined) return <p class="verdict">{String(run.boolean)}</p>;
  if (rows.length === 0) {
    const united = run.options.unionDefaultGraph || workspace.store.unionDefaultGraph;
    return run.state !== "done" || run.capped ? null : (
      <Empty title="Nothing matches">
        {!united && "If the data is in named graphs, use GRAPH or tick Union default graph."}
      </Empty>
    );
  }
  const turnTo = (to: number) => {
    run.page = to;
    workspace.redraw?.();
  };
  return (
    <>
      <Pager page={page} size={pageSize} total={rows.length} onChange={turnTo} />
      <TermTable
        label="Results"
        columns={run.columns}
        rows={rows.slice(page * pageSize, (page + 1) * pageSize)}
        naming={naming}
      />
    </>
  );
}
