import type { JSX } from "preact";
import { useId, useState } from "preact/hooks";
import { formatBytes } from "../format";
import { Button } from "../ui/forms";
import { Icon } from "../ui/icon";
import { toast } from "../ui/notices";

const identity = (file: File): string => `${file.name}/${file.size}/${file.lastModified}`;

/** Collects files that are dropped on it or chosen. */
export function DropZone({ files, onChange }: { files: File[]; onChange: (files: File[]) => void }): JSX.Element {
  const id = useId();
  const [over, setOver] = useState(false);
  const add = (more: File[]) =>
    onChange([...new Map([...files, ...more].map((file) => [identity(file), file])).values()]);
  const drop = (event: DragEvent) => {
    event.preventDefault();
    setOver(false);
    const items = Array.from(event.dataTransfer?.items ?? []);
    const plain = items.filter((item) => !item.webkitGetAsEntry()?.isDirectory);
    if (plain.length < items.length) toast("A folder cannot be sent. Drop its files, or a zip archive of it.");
    add(plain.flatMap((item) => item.getAsFile() ?? []));
  };
  const choose = (input: HTMLInputElement) => {
    add(Array.from(input.files ?? []));
    input.value = ""; // so that the same file can be chosen again
  };
  return (
    <div class="stack tight">
      <div
        class={`drop-zone ${over ? "over" : ""}`}
        onDragOver={(event) => (event.preventDefault(), setOver(true))}
        onDragLeave={() => setOver(false)}
        onDrop={drop}
      >
        <Icon name="upload" />
        <strong>Drop RDF files here</strong>
        <input
          id={id}
          class="unseen"
          type="file"
          multiple
          aria-describedby={`${id}-note`}
          onChange={(event) => choose(event.currentTarget)}
        />
        <label for={id} class="button">
          Choose files
        </label>
        <span id={`${id}-note`} class="hint">
          Turtle, TriG, N-Triples, N-Quads, RDF/XML or JSON-LD; also compressed, or in an archive.
        </span>
      </div>
      {files.length > 0 && (
        <ul class="chosen-files" aria-label="Chosen files">
          {files.map((file) => (
            <li key={identity(file)}>
              <span class="grow">{file.name}</span>
              <span class="muted nowrap">{formatBytes(file.size)}</span>
              <Button
                label="Remove"
                about={file.name}
                icon="close"
                iconOnly
                small
                kind="quiet"
                onClick={() => onChange(files.filter((other) => other !== file))}
              />
            </li>
          ))}
        </ul>
      )}
    </div>
  );
}
