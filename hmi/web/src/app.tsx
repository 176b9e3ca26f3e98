import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { FleetPage } from "./fleet/page";
import { timeText, timeZone } from "./format";
import { useQuery } from "./link/query";
import { may, type User, user } from "./link/session";
import { isOnline, lastHeard } from "./link/socket";
import { useStore } from "./link/store";
import { isFeeding } from "./link/tag_feed";
import { AccountPage } from "./pages/account";
import { AlarmsPage } from "./pages/alarms";
import { EventsPage } from "./pages/events";
import { OverviewPage } from "./pages/overview";
import { ScreenPage } from "./pages/screen";
import { SignInPage } from "./pages/sign_in";
import { SmsPage } from "./pages/sms";
import { TagsPage } from "./pages/tags";
import { TrendsPage } from "./pages/trends";
import { UsersPage } from "./pages/users";
import { AlarmBanner, FleetBanner } from "./parts/alarm_banner";
import { Dialogs } from "./parts/dialog";
import { Page } from "./parts/layout";
import { Notice } from "./parts/notice";
import { ProgramPage } from "./program/page";
import { href, type Route, route } from "./route";
import { SiteContext, useSite } from "./site";

const pages = new Map<string, (route: Route) => JSX.Element>([
  ["", OverviewPage],
  ["fleet", FleetPage],
  ["screens", ScreenPage],
  ["programs", ProgramPage],
  ["alarms", AlarmsPage],
  ["trends", TrendsPage],
  ["tags", TagsPage],
  ["events", EventsPage],
  ["sms", SmsPage],
  ["users", UsersPage],
  ["account", AccountPage],
]);

const NoPage = () => <Page title="There is no such page" />;

export function App(): JSX.Element {
  const who = useStore(user);
  return (
    <>
      {who ? <Frame who={who} /> : who === null ? <SignInPage /> : <Page title="Connecting…" />}
      <Notice />
    </>
  );
}

function Frame({ who }: { who: User }) {
  const here = useStore(route);
  const site = useSite(!here.path[0]);
  const online = useStore(isOnline);
  const isLive = useStore(isFeeding) && online && !site.alarms.isOld;
  const main = useRef<HTMLElement>(null);
  const place = here.path.slice(0, 2).join("/");
  useEffect(() => {
    scrollTo(0, 0);
    main.current?.focus({ preventScroll: true });
  }, [place]);
  const Shown = pages.get(here.path[0] ?? "") ?? NoPage;
  return (
    <SiteContext.Provider value={site}>
      <div class={isLive ? "frame" : "frame offline"}>
        <header>
          <a class="site" href="#/">
            {site.status?.name ?? "Polygate"}
          </a>
          <Menu here={here} plugins={site.status?.plugins?.map(({ name }) => name) ?? []} />
          <a class="account" href="#/account">
            {who.name} <small>{who.role}</small>
          </a>
        </header>
        <aside class="banners" aria-label="Alarms and connection">
          {!isLive && <ConnectionBanner online={online} />}
          <AlarmBanner />
          <FleetBanner />
        </aside>
        <main ref={main} tabIndex={-1}>
          <Shown key={place} {...here} />
        </main>
        <footer>
          Polygate {site.status?.version} · times in {timeZone()}
        </footer>
      </div>
      <Dialogs />
    </SiteContext.Provider>
  );
}

function Menu({ here, plugins }: { here: Route; plugins: (string | undefined)[] }) {
  const screens = useQuery("listScreens", {}).data?.screens ?? [];
  const entry = (label: string, ...path: string[]) => (
    <a href={href(path)} aria-current={path.every((part, at) => part === here.path[at]) && "page"}>
      {label}
    </a>
  );
  return (
    <nav aria-label="Pages">
      {entry("Overview", "")}
      {plugins.includes("collector") && entry("Fleet", "fleet")}
      {screens.map(({ name = "" }) => entry(name, "screens", name))}
      {entry("Alarms", "alarms")}
      {entry("Trends", "trends")}
      {entry("Tags", "tags")}
      {entry("Events", "events")}
      {plugins.includes("sms") && may("operator") && entry("SMS", "sms")}
      {may("admin") && entry("Users", "users")}
    </nav>
  );
}

function ConnectionBanner({ online }: { online: boolean }) {
  const heard = useStore(lastHeard);
  if (useStore(user)?.lacksSeat && !online)
    return (
      <p class="connection" role="alert">
        ✕ No connection: too many pages are open. Close one.
      </p>
    );
  return (
    <p class="connection" role="alert">
      {online
        ? "Waiting for values…"
        : heard === undefined
          ? "Connecting…"
          : `✕ No connection since ${timeText(heard)}. Nothing here is current. Reconnecting…`}
    </p>
  );
}
