import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, request, withQuery } from "../api";
import { saveFile } from "../format";
import { FormDialog } from "../ui/dialog";
import { Select } from "../ui/forms";
import { isGraph } from "./answer";
import type { Run } from "./workspace";

interface Format {
  name: string;
  title: string;
  extension?: string;
  hint?: string;
}

const rowFormats: Format[] = [
  {
    name: "spreadsheet",
    title: "CSV for spreadsheets",
    extension: "csv",
    hint: "Text such as =1+1 gets an apostrophe, so that it stays text.",
  },
  { name: "csv", title: "Standard CSV", hint: "For programs. A spreadsheet may run its text as formulas." },
  { name: "tsv", title: "TSV" },
  { name: "json", title: "SPARQL JSON" },
  { name: "xml", title: "SPARQL XML" },
  { name: "table", title: "Text table", extension: "txt" },
];

const graphFormats: Format[] = [
  { name: "ttl", title: "Turtle" },
  { name: "nt", title: "N-Triples" },
  { name: "rdfxml", title: "RDF/XML", extension: "rdf" },
  { name: "jsonld", title: "JSON-LD" },
  { name: "nq", title: "N-Quads" },
  { name: "trig", title: "TriG" },
];

/** The length of the longest URL that we use, since proxies commonly refuse longer ones. */
const longestAddress = 7000;

/** Downloads by a link, which the browser streams to disk. A query too long for a link is fetched into memory. */
async function download(
  store: string,
  { text: query, options }: Run,
  { name: format, extension }: Format,
): Promise<void> {
  const file = `${store}.${extension ?? format}`;
  const href = withQuery(`stores/${encodeURIComponent(store)}/sparql`, {
    query,
    format,
    timeout: options.timeout,
    entailment: options.entailment,
    "union-default-graph": options.unionDefaultGraph,
  });
  if (href.length <= longestAddress)
    return Object.assign(document.createElement("a"), { href, download: file }).click();
  const response = await request("POST", apiPath("stores", store, "query"), { query, format, ...options });
  saveFile(
    file,
    await response.blob().catch(() => Promise.reject(new Error("The answer broke off, so nothing was saved."))),
  );
}

export function DownloadDialog({ store, run, onClose }: { store: string; run: Run; onClose: () => void }): JSX.Element {
  const formats = isGraph(run.form) ? graphFormats : rowFormats;
  const [chosen, setChosen] = useState("");
  const format = formats.find(({ name }) => name === chosen) ?? formats[0];
  return (
    <FormDialog
      title="Download the answer"
      submitLabel="Save file"
      onSubmit={() => download(store, run, format)}
      onClose={onClose}
    >
      <p class="muted">The query runs again, and the file has its whole answer.</p>
      <Select
        label="Format"
        hint={format.hint}
        value={format.name}
        choices={formats.map(({ name, title }) => [name, title] as const)}
        onChange={setChosen}
      />
    </FormDialog>
  );
}
