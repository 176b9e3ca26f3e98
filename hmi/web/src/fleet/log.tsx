import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { EventKind } from "../link/api";
import { useQuery } from "../link/query";
import { EventCells } from "../parts/event_list";
import { Await, Card, Pager, Table, Tabs } from "../parts/layout";
import { Search } from "../parts/search";
import { href, replace, type Route } from "../route";
import { selectionOf } from "./selection";

const views: { id: string; label: string; kinds: EventKind[] }[] = [
  { id: "", label: "All", kinds: [] },
  { id: "alarms", label: "Journal", kinds: ["EVENT_KIND_ALARM", "EVENT_KIND_TRANSITION"] },
  {
    id: "programs",
    label: "Programs",
    kinds: ["EVENT_KIND_MESSAGE", "EVENT_KIND_FAULT", "EVENT_KIND_RECORD"],
  },
  { id: "audit", label: "Audit", kinds: ["EVENT_KIND_AUDIT"] },
];

function Found({ on, text, kind }: { on: string; text: string; kind: string }) {
  const [tokens, setTokens] = useState<string[]>([]);
  const filter = { kinds: views.find(({ id }) => id === kind)?.kinds };
  const found = useQuery(
    "searchFleetEvents",
    { selection: selectionOf(on), filter, text, pageSize: 100, pageToken: tokens.at(-1) },
    // A search for a rare word reads the whole log.
    tokens.length === 0 && !text ? { every: 5000 } : {},
  );
  return (
    <Await loaded={found}>
      {({ events = [], nextPageToken }) => (
        <>
          <Table
            columns={["Gateway", "Time", "Kind", "Source", "Text"]}
            empty="There are no such events."
          >
            {events.map(({ gateway, event = {} }) => (
              <tr key={`${gateway} ${event.time} ${event.sequence}`}>
                <td class="tight">{gateway}</td>
                <EventCells event={event} />
              </tr>
            ))}
          </Table>
          <Pager tokens={tokens} setTokens={setTokens} next={nextPageToken} />
        </>
      )}
    </Await>
  );
}

export function FleetLog({ path, query }: Route): JSX.Element {
  const [on = "", text = "", kind = ""] = ["on", "find", "kind"].map((key) => query.get(key) ?? "");
  const search = (find: string) => replace(href(path, { on, kind, find: find.trim() }));
  return (
    <Card title="Events" tools={<Search label="Search the text" initial={text} search={search} />}>
      <Tabs
        label="Kinds of events"
        choices={views.map(({ id, label }) => ({
          label,
          href: href(path, { on, find: text, kind: id }),
          isChosen: id === kind,
        }))}
      />
      <Found key={`${kind} ${text}`} on={on} text={text} kind={kind} />
    </Card>
  );
}
