import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { mostPens, periodOf, TrendView } from "../charts/trend_view";
import { useQuery } from "../link/query";
import { Await, Card } from "../parts/layout";
import { Search } from "../parts/search";
import { href, type Route } from "../route";
import { selectionOf } from "./selection";

function Comparison({ path, query }: Route) {
  const [on = "", tag = ""] = ["on", "tag"].map((key) => query.get(key) ?? "");
  const having = useQuery("listFleetTags", { selection: selectionOf(on), name: tag });
  return (
    <Await loaded={having}>
      {({ tags = [] }) => (
        <>
          <h2>{tag}</h2>
          {tags.length === 0 && <p class="quiet">No such gateway has sent it.</p>}
          {tags.length > mostPens && (
            <p class="quiet">
              These are the first {mostPens} gateways. Choose fewer to see others.
            </p>
          )}
          <TrendView
            view={{
              ...periodOf(query),
              pens: tags.slice(0, mostPens).map(({ gateway = "" }) => gateway),
              fleetTag: tag,
            }}
            addressOf={({ span, end }) => href(path, { on, tag, span, end })}
          />
        </>
      )}
    </Await>
  );
}

export function FleetTrends(route: Route): JSX.Element {
  const { path, query } = route;
  const [search, setSearch] = useState("");
  const found = useQuery("listFleetTags", {
    selection: selectionOf(query.get("on") ?? ""),
    search: search.trim(),
  });
  const names = [...new Set(found.data?.tags?.map(({ name = "" }) => name))];
  return (
    <>
      {query.has("tag") && <Comparison {...route} />}
      <Card
        title="Compare a tag"
        tools={<Search label="Search tags" initial="" search={setSearch} />}
      >
        <Await loaded={found}>
          {({ truncated }) => (
            <p>
              {names.slice(0, 30).map((tag) => (
                <a class="chip" href={href(path, { ...Object.fromEntries(query), tag })}>
                  {tag}
                </a>
              ))}
              {names.length === 0 && "No sample of such a tag has arrived."}
              {(truncated || names.length > 30) && "…and more. Search for them."}
            </p>
          )}
        </Await>
      </Card>
    </>
  );
}
