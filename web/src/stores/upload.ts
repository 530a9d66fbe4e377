import { apiPath, consoleHeaders, Problem, type Query, refusal, send, withQuery } from "../api";
import type { Context } from "./contexts";
import type { Job } from "./types";

export interface Sent {
  bytes: number;
  total: number;
}

export const cancelJob = (store: string, job: Job): Promise<Job> =>
  send<Job>("DELETE", apiPath("stores", store, "jobs", job.id));

/** Sends files and returns their job, or nothing if the signal stopped them on their way. */
export async function upload(
  store: string,
  files: File[],
  contexts: Context[],
  options: Query,
  signal: AbortSignal,
  onProgress: (sent: Sent) => void,
): Promise<Job | undefined> {
  const body = new FormData();
  for (const file of files) body.append("file", file);
  for (const { url, file } of contexts) if (url && file) body.append(`context:${url}`, file);
  const warn = (event: Event) => event.preventDefault();
  addEventListener("beforeunload", warn);
  try {
    const job = await post(withQuery(apiPath("stores", store, "jobs"), options), body, signal, onProgress);
    return job && signal.aborted ? await cancelJob(store, job) : job;
  } finally {
    removeEventListener("beforeunload", warn);
  }
}

// This uses XMLHttpRequest, because fetch does not report the progress of an upload.
function post(
  path: string,
  body: FormData,
  signal: AbortSignal,
  onProgress: (sent: Sent) => void,
): Promise<Job | undefined> {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", path);
    for (const [name, value] of Object.entries(consoleHeaders)) request.setRequestHeader(name, value);
    signal.onabort = () => request.abort();
    // Once all is sent, only cancelling the job can stop the load, so we must wait for the job's id.
    request.upload.onload = () => (signal.onabort = null);
    request.upload.onprogress = (event) => onProgress({ bytes: event.loaded, total: event.total });
    request.onabort = () => resolve(undefined);
    request.onerror = () =>
      reject(
        new Problem(
          "The upload broke off. The server is out of reach, or a file is too large or has changed since you chose it.",
        ),
      );
    request.onload = () =>
      request.status === 202
        ? resolve(JSON.parse(request.responseText))
        : reject(refusal(request.status, request.responseText));
    request.send(body);
  });
}
