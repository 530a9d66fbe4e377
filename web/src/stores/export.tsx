import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { apiPath, type Count, withQuery } from "../api";
import { type Choice, Select } from "../ui/forms";
import { Icon } from "../ui/icon";
import { Card } from "../ui/page";
import { isIRI } from "./contents";
import { formats } from "./terms";

const datasetFormats = ["trig", "nq", "jsonld"];

/** Offers a store's export. The property graphs is undefined until the graphs have been counted. */
export function ExportCard({ store, graphs }: { store: string; graphs?: Count[] }): JSX.Element {
  const [graph, setGraph] = useState("");
  const oneGraph = graph !== "" || graphs?.every(({ name }) => name === "default");
  const choices = (graphs ?? []).flatMap(({ name }): Choice<string>[] =>
    name === "default" ? [[name, "The default graph"]] : isIRI(name) ? [name] : [],
  );
  return (
    <Card title="Export">
      <Select
        label="Graph to export"
        value={graph}
        onChange={setGraph}
        choices={[["", "All graphs"], ...choices]}
        hint={!oneGraph && "Choose one graph for Turtle, N-Triples or RDF/XML."}
      />
      <div class="row">
        {formats
          .filter(([format]) => oneGraph || datasetFormats.includes(format))
          .map(([format, title]) => (
            <a
              key={format}
              class="button small"
              aria-label={`Download ${title}`}
              href={withQuery(apiPath("stores", store, "export"), { format, graph })}
              download={`${store}.${format === "rdfxml" ? "rdf" : format}`}
            >
              <Icon name="download" />
              {title}
            </a>
          ))}
      </div>
    </Card>
  );
}
