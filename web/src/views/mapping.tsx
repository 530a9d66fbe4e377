import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { Store } from "../api";
import { formatCount, plural } from "../format";
import { useSession } from "../session";
import { shortIRI } from "../stores/terms";
import { useLoad } from "../ui/hooks";
import { Await, Badge, ErrorNotice } from "../ui/notices";
import { Card } from "../ui/page";
import { type Column, Listing } from "../ui/table";
import { Tabs } from "../ui/tabs";
import { describeView, prefixesOf, type View } from "./calls";
import { relativeTo, shownMembers, type Table } from "./outline";
import { MappingBlock } from "./preview";
import { RefreshButton } from "./refresh";

export function MappingPage({ store }: { store: Store }): JSX.Element {
  const view = useLoad((signal) => describeView(store.name, signal), []);
  const actions = useSession().admin && <RefreshButton name={store.name} onRefreshed={view.reload} />;
  return (
    <Card
      title="Mapping"
      description="Rows are always current. New tables and columns stay out until an administrator includes them."
      actions={actions}
    >
      <Await loaded={view}>{(data) => <Mapping name={store.name} view={data} />}</Await>
    </Card>
  );
}

function Mapping({ name, view }: { name: string; view: View }): JSX.Element {
  const [chosen, setTab] = useState<string>();
  const { admin } = useSession();
  const file = <MappingBlock label="file" name={view.mappingName} text={view.mapping} />;
  if (view.fault)
    return (
      <>
        <ErrorNotice error={new Error(view.fault)} />
        {view.mapping && file}
      </>
    );
  // Only an administrator gets the mapping's text.
  const forms = view.tables.length === 0 ? ["R2RML", "As given"] : ["Tables", "YAML", "R2RML"];
  const tabs = forms.filter((title) => admin || title === "Tables" || title === "R2RML");
  const tab = tabs.find((title) => title === chosen) ?? tabs[0];
  return (
    <Tabs label="Forms of the mapping" tabs={tabs} selected={tab} onSelect={setTab}>
      {tab === "Tables" && <MappedTables view={view} />}
      {tab === "YAML" && <MappingBlock label="YAML" name={`${name}.mapping.yaml`} text={view.mapping} />}
      {tab === "R2RML" && <MappingBlock label="R2RML" name={`${name}.r2rml.ttl`} text={view.r2rml} />}
      {tab === "As given" && file}
    </Tabs>
  );
}

function MappedTables({ view }: { view: View }): JSX.Element {
  const { tables } = view;
  const prefixes = prefixesOf(view);
  const term = (iri: string) => (
    <code key={iri} title={iri}>
      {shortIRI(iri, prefixes) ?? relativeTo(view.base, iri)}
    </code>
  );
  const properties = (table: Table) => {
    const members = shownMembers(table, tables);
    return table.linkProperty
      ? term(table.linkProperty)
      : !table.hidden && (
          <details class="mapped-members">
            <summary>{plural(members.length, "property", "properties")}</summary>
            {members.map((member, i) => (
              <div key={i}>
                {term(member.property)} <span class="hint">from {member.name}</span>
              </div>
            ))}
          </details>
        );
  };
  const hasRows = (table: Table) => !table.hidden && !table.link;
  const columns: Column<Table>[] = [
    {
      title: "Table",
      cell: ({ name, hidden, link, new: isNew }) => (
        <>
          <strong>{name}</strong>{" "}
          {hidden ? <Badge>{isNew ? "new, left out" : "hidden"}</Badge> : link && <Badge tone="info">property</Badge>}
        </>
      ),
    },
    { title: "Class", cell: (table) => hasRows(table) && table.classes.map((iri) => <div key={iri}>{term(iri)}</div>) },
    {
      title: "IRI template",
      cell: (table) =>
        hasRows(table) &&
        (table.template ? (
          <code>{relativeTo(view.base, table.template)}</code>
        ) : (
          <span class="muted">blank nodes</span>
        )),
    },
    { title: "Properties", cell: properties },
    { title: "Rows, about", kind: "number", cell: ({ hidden, rows }) => !hidden && formatCount(rows) },
  ];
  return (
    <>
      <p class="hint breakable">
        Names are relative to <code>{view.base}</code>
      </p>
      <Listing
        label="Tables"
        rows={tables}
        columns={columns}
        rowKey={({ name }) => name}
        searchText={({ name, classes }) => `${name} ${classes.join(" ")}`}
        empty={<p class="muted">The source has no tables.</p>}
      />
    </>
  );
}
