// The parts of a mapping that concern no single table.
import type { JSX } from "preact";
import { Button, FileField, TextArea, TextField } from "../ui/forms";
import { useAction } from "../ui/hooks";
import { ErrorNotice } from "../ui/notices";
import { Card } from "../ui/page";
import { Rows } from "../ui/rows";
import type { Draft, MappingText } from "./draft";

const largestFile = 8_000_000;

export function MappingFile({
  file,
  onChange,
}: {
  file?: MappingText;
  onChange: (file?: MappingText) => void;
}): JSX.Element {
  const reading = useAction();
  const read = ([chosen]: File[]) =>
    reading.run(async () => {
      if (chosen.size > largestFile) throw new Error(`${chosen.name} is larger than the console's limit of 8 MB.`);
      onChange({ name: chosen.name, text: await chosen.text() });
    });
  return (
    <Card
      title="Mapping file"
      description="YAML or R2RML, in place of the form."
      actions={file && <Button label="Back to the form" onClick={() => onChange(undefined)} />}
    >
      {file && (
        <TextArea label={file.name} mono rows={18} value={file.text} onChange={(text) => onChange({ ...file, text })} />
      )}
      <FileField label="Mapping file" accept=".yaml,.yml,.ttl" onChoose={read} />
      <ErrorNotice error={reading.error} />
    </Card>
  );
}

export function Prefixes({
  prefixes,
  onChange,
}: {
  prefixes: Draft["prefixes"];
  onChange: (prefixes: Draft["prefixes"]) => void;
}): JSX.Element {
  return (
    <Rows<[string, string]>
      title="Prefixes"
      noun="prefix"
      hint="For short names such as foaf:name."
      items={prefixes}
      create={() => ["", ""]}
      onChange={onChange}
    >
      {([prefix, namespace], i, change) => (
        <div class="prefix-fields">
          <TextField
            label={`Prefix ${i + 1}`}
            hideLabel
            mono
            placeholder={namespace ? "" : "ex"}
            value={prefix}
            onChange={(text) => change([text, namespace])}
          />
          <TextField
            label={`Namespace ${i + 1}`}
            hideLabel
            mono
            placeholder="http://example.org/"
            value={namespace}
            onChange={(text) => change([prefix, text])}
          />
        </div>
      )}
    </Rows>
  );
}
