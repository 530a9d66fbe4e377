import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, request, withQuery } from "../api";
import { saveFile } from "../format";
import { Button, type Choice, Select } from "../ui/forms";
import { useLoad } from "../ui/hooks";
import { Await } from "../ui/notices";
import { CodeBlock } from "../ui/page";
import { Tabs } from "../ui/tabs";
import type { ValidSchema } from "./calls";
import { Diagram } from "./diagram";
import { Sample } from "./sample";

const tabs = ["Diagram", "Sample", "DDL", "YAML"] as const;

const dialects: Choice<string>[] = [
  ["sqlite", "SQLite"],
  ["postgres", "PostgreSQL"],
  ["mysql", "MySQL"],
  ["mariadb", "MariaDB"],
  ["sqlserver", "SQL Server"],
  ["citus", "Citus"],
  ["duckdb", "DuckDB"],
];

/** Shows a schema in four ways, each in a tab. */
export function Preview({ schema: { document, definition } }: { schema: ValidSchema }): JSX.Element {
  const [tab, setTab] = useState<(typeof tabs)[number]>("Diagram");
  const [dialect, setDialect] = useState("sqlite");
  const [sample, setSample] = useState("");
  const exportFile = () =>
    saveFile(`${document.name}.schema.yaml`, new Blob([definition], { type: "application/yaml" }));
  return (
    <Tabs label="Views of the schema" tabs={tabs} selected={tab} onSelect={setTab}>
      {tab === "Diagram" && <Diagram document={document} />}
      {tab === "Sample" && <Sample definition={definition} sample={sample} onChange={setSample} />}
      {tab === "DDL" && (
        <>
          <Select
            label="Dialect"
            value={dialect}
            choices={dialects}
            onChange={setDialect}
            hint="For a store named example. Tables that wait for data are shown as comments."
          />
          <DDL definition={definition} dialect={dialect} />
        </>
      )}
      {tab === "YAML" && (
        <>
          <CodeBlock label="the schema file" text={definition} />
          <div class="row">
            <Button label="Export YAML" icon="download" onClick={exportFile} />
          </div>
        </>
      )}
    </Tabs>
  );
}

function DDL({ definition, dialect }: { definition: string; dialect: string }): JSX.Element {
  const path = withQuery(apiPath("schemas", "ddl"), { dialect, store: "example" });
  const ddl = useLoad(
    async (signal) => (await request("POST", path, definition, { signal })).text(),
    [path, definition],
  );
  return <Await loaded={ddl}>{(text) => <CodeBlock label="the DDL" text={text} />}</Await>;
}
