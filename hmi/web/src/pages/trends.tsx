import type { JSX } from "preact";
import { useState } from "preact/hooks";
import type { View } from "../charts/series";
import { mostPens, periodOf, TrendView } from "../charts/trend_view";
import { secondsOf } from "../format";
import { useQuery } from "../link/query";
import { Page } from "../parts/layout";
import { Search } from "../parts/search";
import { href, type Route } from "../route";

const addressOf = ({ pens, span, end }: View) => href(["trends"], { pen: pens, span, end });

export function TrendsPage({ query }: Route): JSX.Element {
  const pens = [...new Set(query.getAll("pen"))].slice(0, mostPens);
  const view = { pens, ...periodOf(query) };
  const remove = (name: string) => (
    <a
      class="remove"
      href={addressOf({ ...view, pens: pens.filter((pen) => pen !== name) })}
      aria-label={`Remove ${name}`}
    >
      ✕
    </a>
  );
  return (
    <Page title="Trends">
      <TrendView view={view} addressOf={addressOf} tools={remove} />
      {pens.length < mostPens && <PenChooser view={view} />}
    </Page>
  );
}

function PenChooser({ view }: { view: View }) {
  const [search, setSearch] = useState("");
  const named = useQuery("listTrends", {}).data?.trends ?? [];
  return (
    <div class="card">
      <div class="heading">
        <h2>Add a pen</h2>
        <div class="tools">
          <Search label="Search tags" initial="" search={setSearch} />
        </div>
      </div>
      {search.trim() ? (
        <Candidates view={view} search={search.trim()} />
      ) : (
        <p class="quiet">
          Search for a tag{named.length > 0 && ", or open one of the site's trends: "}
          {named.map(({ name, tags = [], interval, length = 1 }) => (
            <a class="chip" href={addressOf({ pens: tags, span: secondsOf(interval) * length })}>
              {name}
            </a>
          ))}
        </p>
      )}
    </div>
  );
}

function Candidates({ view, search }: { view: View; search: string }) {
  const { data } = useQuery("listTags", { search, pageSize: 30 });
  const names = (data?.tags ?? [])
    .filter(({ type }) => type !== "VALUE_TYPE_TEXT" && type !== "VALUE_TYPE_TIME")
    .map(({ name = "" }) => name)
    .filter((name) => !view.pens.includes(name));
  return (
    <p>
      {names.map((name) => (
        <a class="chip" href={addressOf({ ...view, pens: [...view.pens, name] })}>
          {name}
        </a>
      ))}
      {data && names.length === 0 && "No further tag with a number matches."}
    </p>
  );
}
