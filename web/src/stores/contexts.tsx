import type { JSX } from "preact";
import { Button, FileField, TextField } from "../ui/forms";

/** A local copy of the JSON-LD context at some URL. */
export interface Context {
  url: string;
  file?: File;
}

export function ContextFields({
  contexts,
  onChange,
}: {
  contexts: Context[];
  onChange: (contexts: Context[]) => void;
}): JSX.Element {
  const change = (at: number, part: Partial<Context>) =>
    onChange(contexts.map((context, i) => (i === at ? { ...context, ...part } : context)));
  return (
    <>
      {contexts.map(({ url, file }, i) => (
        <div key={i} class="stack tight">
          <TextField
            label="JSON-LD context URL"
            mono
            value={url}
            hint={file && `Read from ${file.name}.`}
            onChange={(typed) => change(i, { url: typed.trim() })}
          />
          <FileField label="Its local copy" onChoose={([chosen]) => change(i, { file: chosen })} />
        </div>
      ))}
      <div class="row">
        <Button small icon="plus" label="Add a JSON-LD context" onClick={() => onChange([...contexts, { url: "" }])} />
      </div>
    </>
  );
}
