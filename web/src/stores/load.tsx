import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { apiPath, get, type Store } from "../api";
import { useLoad } from "../ui/hooks";
import { ErrorNotice } from "../ui/notices";
import { CopyViewForm } from "./copy-view";
import { History } from "./history";
import { isActive, JobCard } from "./job";
import { LoadForm } from "./load-form";
import type { Job } from "./types";

export function LoadPage({ store }: { store: Store }): JSX.Element {
  return store.role === "read" ? <History store={store} latest={0} /> : <WriterPage store={store} />;
}

function WriterPage({ store }: { store: Store }): JSX.Element {
  const [shown, setShown] = useState<Job[]>();
  const [latest, setLatest] = useState(0);
  const listed = useLoad(
    (signal) => get<Job[]>(`${apiPath("stores", store.name, "jobs")}?limit=20`, signal),
    [],
    shown?.some(isActive) ? 400 : undefined,
  );
  useEffect(() => {
    const jobs = listed.data;
    if (!jobs) return;
    setShown((old) =>
      old ? follow(old, jobs) : jobs.filter((job, i) => isActive(job) || (i === 0 && job.state === "failed")),
    );
    setLatest((old) => Math.max(old, ...jobs.map((job) => job.summary?.id ?? 0)));
  }, [listed.data]);
  const started = (job: Job) => {
    setShown((old = []) => [job, ...old.filter((other) => isActive(other) && other.id !== job.id)]);
    listed.reload();
  };
  return (
    <>
      <LoadForm store={store.name} onStart={started} />
      <ErrorNotice error={listed.error} />
      {shown?.map((job) => (
        <JobCard
          key={job.id}
          store={store.name}
          job={job}
          onDismiss={() => setShown(shown.filter((other) => other !== job))}
        />
      ))}
      <CopyViewForm store={store.name} onStart={started} />
      <History store={store} latest={latest} />
    </>
  );
}

/** Brings the shown jobs up to date, and adds those that others have started. */
function follow(shown: Job[], listed: Job[]): Job[] {
  const added = listed.filter((job) => isActive(job) && !shown.some(({ id }) => id === job.id));
  return [...added, ...shown.map((job) => listed.find(({ id }) => id === job.id) ?? job)];
}
