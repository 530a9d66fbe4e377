import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { formatBytes } from "../format";
import { Button, Checkbox, Form, Select, TextField } from "../ui/forms";
import { toast } from "../ui/notices";
import { Card } from "../ui/page";
import { type Context, ContextFields } from "./contexts";
import { DropZone } from "./dropzone";
import { formats } from "./terms";
import type { Job } from "./types";
import { type Sent, upload } from "./upload";

export function LoadForm({ store, onStart }: { store: string; onStart: (job: Job) => void }): JSX.Element {
  const [files, setFiles] = useState<File[]>([]);
  const [contexts, setContexts] = useState<Context[]>([]);
  const [options, setOptions] = useState({
    graph: "",
    format: "",
    base: "",
    replace: false,
    skipErrors: false,
    dryRun: false,
  });
  const [sending, setSending] = useState<Sent & { controller: AbortController }>();
  const change = (part: Partial<typeof options>) => setOptions((old) => ({ ...old, ...part }));
  const start = async () => {
    if (files.length === 0) throw new Error("Choose a file first.");
    const controller = new AbortController();
    setSending({ controller, bytes: 0, total: files.reduce((sum, file) => sum + file.size, 0) });
    try {
      const job = await upload(store, files, contexts, options, controller.signal, (sent) =>
        setSending({ controller, ...sent }),
      );
      if (!job) return toast("The upload was cancelled. Nothing was loaded.");
      if (!options.dryRun) {
        setFiles((chosen) => chosen.filter((file) => !files.includes(file)));
        change({ replace: false }); // or the next file would wipe out this one
      }
      onStart(job);
    } finally {
      setSending(undefined);
    }
  };
  const cancel = sending && <Button label="Cancel" about="the upload" onClick={() => sending.controller.abort()} />;
  return (
    <Card
      title="Load files"
      description="A load is all or nothing: if one file has a fault, the store stays as it was."
    >
      <Form
        submitLabel={options.dryRun ? "Try the load" : options.replace ? "Replace and load" : "Start load"}
        onSubmit={start}
        otherButtons={cancel}
      >
        <div class="columns">
          <DropZone files={files} onChange={setFiles} />
          <div class="stack tight">
            <TextField
              label="Graph"
              mono
              placeholder="The default graph"
              hint="An IRI. Named graphs in the files keep their names."
              value={options.graph}
              onChange={(graph) => change({ graph: graph.trim() })}
            />
            <div class="fields">
              <Select<string>
                label="Format"
                value={options.format}
                choices={[["", "Detect"], ...formats]}
                onChange={(format) => change({ format })}
              />
              <TextField
                label="Base IRI"
                mono
                placeholder="For relative IRIs"
                value={options.base}
                onChange={(base) => change({ base: base.trim() })}
              />
            </div>
            <ContextFields contexts={contexts} onChange={setContexts} />
            <Checkbox
              label="Replace"
              hint={`Deletes what the files lack from ${options.graph ? "that" : "the default"} graph, and from no other.`}
              checked={options.replace}
              onChange={(replace) => change({ replace })}
            />
            <Checkbox
              label="Skip errors"
              hint="Leaves out faulty statements, and loads the rest."
              checked={options.skipErrors}
              onChange={(skipErrors) => change({ skipErrors })}
            />
            <Checkbox
              label="Dry run"
              hint="Does all the work, reports it, and undoes it."
              checked={options.dryRun}
              onChange={(dryRun) => change({ dryRun })}
            />
          </div>
        </div>
        {sending && (
          <div>
            <progress aria-label="Upload" value={sending.bytes} max={sending.total || 1} />
            <div class="hint">
              Uploaded {formatBytes(sending.bytes)} of {formatBytes(sending.total)}
            </div>
          </div>
        )}
      </Form>
    </Card>
  );
}
