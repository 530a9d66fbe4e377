import type { JSX } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Drawing, Edge, Node } from "../entries/drawing";
import { formatCount, plural } from "../format";
import { Button } from "../ui/forms";
import { ErrorNotice } from "../ui/notices";
import { cut, type Naming, resourceLink, type Row, shortName, type Term } from "./terms";

const mostDrawn = 150;

function graphOf(triples: Row[], naming: Naming): { nodes: Node[]; edges: Edge[] } {
  const nodes = new Map<string, Node>();
  const labelOf = ({ type, value }: Term) =>
    cut(
      type === "uri"
        ? shortName(value, naming).replace(/^https?:\/\/.*[/#](?=.)/, "…")
        : type === "bnode"
          ? `_:${value}`
          : value,
      32,
    );
  const nodeOf = (term: Term, triple: number): string => {
    // Each literal gets its own node, or equal ones would tie unrelated things together.
    const key = term.type === "literal" ? String(triple) : `${term.type} ${term.value}`;
    if (!nodes.has(key))
      nodes.set(key, {
        id: `n${nodes.size}`,
        label: labelOf(term),
        kind: term.type,
        iri: term.type === "uri" ? term.value : undefined,
      });
    return nodes.get(key)!.id;
  };
  const edges = triples.map(([subject, predicate, object], i) => ({
    source: nodeOf(subject!, i),
    target: nodeOf(object!, i),
    label: labelOf(predicate!),
  }));
  return { nodes: [...nodes.values()], edges };
}

export function Picture({ triples, naming }: { triples: Row[]; naming: Naming }): JSX.Element {
  const holder = useRef<HTMLDivElement>(null);
  const [drawing, setDrawing] = useState<Drawing>();
  const [error, setError] = useState<Error>();
  const drawn = triples.slice(0, mostDrawn);
  useEffect(() => {
    let made: Drawing | undefined,
      wanted = true;
    import("./drawing.js")
      .then(({ draw }) => {
        if (wanted)
          setDrawing(
            (made = draw(
              holder.current!,
              graphOf(drawn, naming),
              (iri) => (location.hash = resourceLink(iri, naming)),
            )),
          );
      })
      .catch((cause) => setError(new Error(`The picture could not be drawn: ${cause}`)));
    return () => {
      wanted = false;
      made?.destroy();
    };
  }, [naming]);
  return (
    <>
      <div class="row spread">
        <span class="muted">
          {triples.length > mostDrawn &&
            `Only the first ${mostDrawn} of ${formatCount(triples.length)} triples are drawn. `}
          Drag to move; click an IRI to open it.
        </span>
        <div class="row">
          <Button label="Zoom in" small onClick={() => drawing?.zoom(1.4)} />
          <Button label="Zoom out" small onClick={() => drawing?.zoom(1 / 1.4)} />
          <Button label="Fit" small onClick={() => drawing?.fit()} />
        </div>
      </div>
      <ErrorNotice error={error} />
      <div
        class="picture"
        ref={holder}
        role="img"
        aria-label={`A picture of ${plural(drawn.length, "triple")}, which the table lists`}
      />
    </>
  );
}
