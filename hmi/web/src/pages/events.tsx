import type { JSX } from "preact";
import type { EventKind } from "../link/api";
import { EventList } from "../parts/event_list";
import { Page, Tabs } from "../parts/layout";
import { Search } from "../parts/search";
import { href, replace, type Route } from "../route";

const views: { id: string; label: string; kinds: EventKind[] }[] = [
  { id: "", label: "All", kinds: [] },
  {
    id: "programs",
    label: "Programs",
    kinds: ["EVENT_KIND_MESSAGE", "EVENT_KIND_FAULT", "EVENT_KIND_RECORD"],
  },
  { id: "log", label: "Log", kinds: ["EVENT_KIND_LOG"] },
  { id: "audit", label: "Audit", kinds: ["EVENT_KIND_AUDIT"] },
];

export function EventsPage({ path, query }: Route): JSX.Element {
  const chosen = path[1] ?? "";
  const source = query.get("source") ?? "";
  const search = (text: string) => replace(href(path, { source: text.trim() }));
  return (
    <Page
      title="Events"
      tools={<Search label="Exact program, plugin or user" initial={source} search={search} />}
    >
      <Tabs
        label="Kinds of events"
        choices={views.map(({ id, label }) => ({
          label,
          href: href(["events", id], { source }),
          isChosen: id === chosen,
        }))}
      />
      <div class="card">
        <EventList
          key={source}
          kinds={views.find(({ id }) => id === chosen)?.kinds ?? []}
          source={source}
        />
      </div>
    </Page>
  );
}
