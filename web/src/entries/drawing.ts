// Draws a graph with Cytoscape. This bundle is fetched when a picture is first shown.
import cytoscape from "cytoscape";

export interface Node {
  id: string;
  label: string;
  kind: "uri" | "bnode" | "literal";
  iri?: string;
}

export interface Edge {
  source: string;
  target: string;
  label: string;
}

export interface Drawing {
  zoom: (factor: number) => void;
  fit: () => void;
  destroy: () => void;
}

// If an element has this id, Cytoscape does not add its style sheet, which the page's policy would refuse.
document.head.append(Object.assign(document.createElement("meta"), { id: "__________cytoscape_stylesheet" }));

function themedStyle(container: HTMLElement): cytoscape.StylesheetJson {
  const theme = getComputedStyle(container);
  const colour = (name: string) => theme.getPropertyValue(`--${name}`).trim();
  return [
    {
      selector: "node",
      style: {
        label: "data(label)",
        width: 16,
        height: 16,
        "background-color": colour("accent"),
        color: colour("text"),
        "font-size": 12,
        "text-valign": "bottom",
        "text-margin-y": 3,
        "text-outline-color": colour("surface"),
        "text-outline-width": 2,
      },
    },
    { selector: "node[kind = 'bnode']", style: { "background-color": colour("line-strong") } },
    {
      selector: "node[kind = 'literal']",
      style: {
        shape: "rectangle",
        width: 9,
        height: 9,
        "background-color": colour("code-variable"),
        color: colour("code-variable"),
      },
    },
    {
      selector: "edge",
      style: {
        label: "data(label)",
        width: 1,
        "curve-style": "bezier",
        "line-color": colour("line-strong"),
        "target-arrow-shape": "triangle",
        "target-arrow-color": colour("line-strong"),
        color: colour("muted"),
        "font-size": 10,
        "text-rotation": "autorotate",
        "text-background-color": colour("surface"),
        "text-background-opacity": 1,
      },
    },
  ];
}

export function draw(
  container: HTMLElement,
  { nodes, edges }: { nodes: Node[]; edges: Edge[] },
  open: (iri: string) => void,
): Drawing {
  const graph = cytoscape({
    container,
    style: themedStyle(container),
    minZoom: 0.1,
    maxZoom: 3,
    boxSelectionEnabled: false,
    autounselectify: true,
    elements: { nodes: nodes.map((data) => ({ data })), edges: edges.map((data) => ({ data })) },
    layout: {
      name: "cose",
      animate: false,
      randomize: true,
      numIter: 250,
      initialTemp: 200,
      coolingFactor: 0.975,
      componentSpacing: 80,
      idealEdgeLength: () => 50,
      nodeRepulsion: () => 60_000,
      nodeOverlap: 2000,
      nodeDimensionsIncludeLabels: true,
    },
  });
  const zoomTo = (level: number) =>
    graph.zoom({ level, renderedPosition: { x: graph.width() / 2, y: graph.height() / 2 } });
  const fit = () => {
    graph.fit(undefined, 24);
    zoomTo(Math.min(graph.zoom(), 1.3));
  };
  fit();
  graph.on("resize", fit);
  graph.on("tap", "node[iri]", (event) => open(event.target.data("iri")));
  const scheme = matchMedia("(prefers-color-scheme: dark)");
  const restyle = () => graph.style(themedStyle(container));
  scheme.addEventListener("change", restyle);
  return {
    zoom: (factor) => zoomTo(graph.zoom() * factor),
    fit,
    destroy() {
      scheme.removeEventListener("change", restyle);
      graph.destroy();
    },
  };
}
