import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { formatBytes, formatCount, formatDuration, plural } from "../format";
import { link } from "../router";
import { Button, LinkButton } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { Badge, ErrorNotice, Notice, type Tone } from "../ui/notices";
import { Card, CodeBlock, Figures } from "../ui/page";
import type { Failure, Job, Load } from "./types";
import { cancelJob } from "./upload";

export const isActive = (job: Job): boolean => job.state === "queued" || job.state === "running";

export const nameSome = (names: string[]): string =>
  names.slice(0, 3).join(", ") + (names.length > 3 ? ` and ${formatCount(names.length - 3)} more` : "");

const tones: Record<Job["state"], Tone> = {
  queued: "info",
  running: "info",
  succeeded: "good",
  failed: "bad",
  cancelled: "warn",
};

export function JobCard({ store, job, onDismiss }: { store: string; job: Job; onDismiss: () => void }): JSX.Element {
  const cancelling = useAction();
  const element = useRef<HTMLDivElement>(null);
  useEffect(() => void element.current?.scrollIntoView({ block: "nearest" }), [job.state]);
  const files = nameSome(job.files);
  const actions = (
    <>
      {job.dryRun && <Badge>dry run</Badge>}
      <Badge tone={tones[job.state]}>{job.state}</Badge>
      {isActive(job) ? (
        <Button
          small
          label="Cancel"
          about={`the load of ${files}`}
          busy={cancelling.busy}
          onClick={() => cancelling.run(() => cancelJob(store, job))}
        />
      ) : (
        <Button small label="Dismiss" about={files} icon="close" iconOnly kind="quiet" onClick={onDismiss} />
      )}
    </>
  );
  return (
    <div class="job" ref={element}>
      <Card title={files} actions={actions}>
        {job.state === "queued" && <p class="muted">Waiting for other loads to finish.</p>}
        {job.state === "running" && <Progress job={job} />}
        {job.state === "cancelled" && <Notice tone="warn">The load was cancelled. The store is as it was.</Notice>}
        {job.error && <Fault failure={job.error} />}
        {job.summary && <Summary store={store} job={job} load={job.summary} />}
        <ErrorNotice error={cancelling.error} />
      </Card>
    </div>
  );
}

function Progress({ job }: { job: Job }): JSX.Element {
  const { quads, bytes, totalBytes, tablesCreated } = job.progress;
  // The rate is measured from when the page first saw the job, since the server's clock may differ from ours.
  const first = useRef({ quads, time: performance.now() }).current;
  const seconds = (performance.now() - first.time) / 1000;
  const allRead = totalBytes > 0 && bytes >= totalBytes;
  return (
    <>
      {totalBytes > 0 && !allRead ? (
        <progress key="known" aria-label="Load" value={bytes} max={totalBytes} />
      ) : (
        <progress key="unknown" aria-label="Load" />
      )}
      <div class="hint">
        {allRead
          ? "All is read. Writing tables and indexes."
          : `Read ${formatBytes(bytes)}${totalBytes > 0 ? ` of ${formatBytes(totalBytes)}` : ""}`}
      </div>
      <Figures
        entries={[
          ["Quads read", formatCount(quads)],
          ["Quads a second", quads > first.quads ? formatCount((quads - first.quads) / seconds) : "–"],
          ["Tables created", formatCount(tablesCreated)],
        ]}
      />
    </>
  );
}

function Summary({ store, job, load }: { store: string; job: Job; load: Load }): JSX.Element {
  const rare = Object.entries({
    Deleted: load.deleted,
    "Excluded by the schema": load.excluded,
    "In the remainder": load.remainder,
    "Faulty statements": load.rejected,
  }).filter(([, count]) => count > 0);
  const rate = load.read / (Math.max(1, load.nanoseconds) / 1e9);
  const counts: [string, number][] = [
    ["Quads read", load.read],
    ["Duplicates", load.duplicate],
    ...rare,
    ["Quads a second", rate],
    ["Tables created", load.tablesCreated],
  ];
  return (
    <>
      <Notice tone="good">
        {job.dryRun
          ? `The load would add ${plural(load.new, "quad")}. Nothing was changed.`
          : `Loaded ${plural(load.new, "new quad")} in ${formatDuration(load.nanoseconds / 1e6)}.`}
      </Notice>
      <Figures entries={counts.map(([name, count]) => [name, formatCount(count)])} />
      {!!load.skipped?.length && <Notice tone="warn">Left out, as they are not RDF: {nameSome(load.skipped)}.</Notice>}
      {load.warnings?.map((warning) => (
        <Notice key={warning} tone="warn">
          {warning}.
        </Notice>
      ))}
      {job.rejects && (
        <>
          <h3>Skipped statements</h3>
          <CodeBlock label="Skipped statements" text={job.rejects} />
        </>
      )}
      {!job.dryRun && (
        <div class="row">
          <LinkButton label="Query the store" icon="play" href={link(["stores", store, "query"])} />
          <LinkButton label="See its tables" icon="table" href={link(["stores", store, "layout"])} />
        </div>
      )}
    </>
  );
}

function Fault({ failure: { message, file, line, column, text } }: { failure: Failure }): JSX.Element {
  const place = `${file}:${line}:${column}: `;
  return (
    <>
      <Notice tone="bad">
        {!!line && (
          <div>
            <strong>
              {file}, line {line}
              {!!column && `, column ${column}`}
            </strong>
          </div>
        )}
        {message.startsWith(place) ? message.slice(place.length) : message}
      </Notice>
      {text && <FaultyLine text={text} column={column ?? 0} />}
      <p class="muted">Nothing was loaded.</p>
    </>
  );
}

/** The caret is attached to the faulty character, so that wrapping, tabs and wide characters cannot shift it. */
function FaultyLine({ text, column }: { text: string; column: number }): JSX.Element {
  const characters = Array.from(text);
  const at = column - 1;
  return (
    <pre class="faulty-line">
      {at < 0 || at > characters.length ? (
        text
      ) : (
        <>
          {characters.slice(0, at).join("")}
          <mark>{characters[at] ?? " "}</mark>
          {characters.slice(at + 1).join("")}
        </>
      )}
    </pre>
  );
}
