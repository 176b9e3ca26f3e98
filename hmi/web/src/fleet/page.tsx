import type { JSX } from "preact";
import { Page, Tabs } from "../parts/layout";
import { Search } from "../parts/search";
import { href, replace, type Route } from "../route";
import { FleetAlarms } from "./alarms";
import { Gateways } from "./gateways";
import { FleetLog } from "./log";
import { Rollouts } from "./rollouts";
import { FleetTrends } from "./trends";

const views = [
  { id: "", label: "Gateways", Shown: Gateways },
  { id: "alarms", label: "Alarms", Shown: FleetAlarms },
  { id: "log", label: "Log", Shown: FleetLog },
  { id: "trends", label: "Trends", Shown: FleetTrends },
  { id: "rollouts", label: "Rollouts", Shown: Rollouts },
];

export function FleetPage(route: Route): JSX.Element {
  const { path, query } = route;
  const chosen = views.find(({ id }) => id === (path[1] ?? ""));
  const on = query.get("on") ?? "";
  const choose = (text: string) => replace(href(path, { ...Object.fromEntries(query), on: text }));
  return (
    <Page
      title="Fleet"
      tools={
        chosen?.id !== "rollouts" && (
          <Search label="Names, or label=value" initial={on} search={choose} />
        )
      }
    >
      <Tabs
        label="Fleet"
        choices={views.map((view) => ({
          label: view.label,
          href: href(["fleet", view.id], { on }),
          isChosen: view === chosen,
        }))}
      />
      {chosen ? <chosen.Shown key={on} {...route} /> : <p>There is no such page.</p>}
    </Page>
  );
}
