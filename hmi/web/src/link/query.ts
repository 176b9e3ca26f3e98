import { useEffect, useState } from "preact/hooks";
import type { EventKind, Method, Request, Response } from "./api";
import { call, isOnline, keepStreaming } from "./socket";
import { isShown, Store, useStore } from "./store";

/** Rises when something has happened that may change lists, once a second at most. */
export const news = new Store(0);

let hasNews = false;
let quietTimer: number | undefined;

export function announce(): void {
  hasNews = quietTimer !== undefined;
  if (hasNews) return;
  quietTimer = setTimeout(() => {
    quietTimer = undefined;
    if (hasNews) announce();
  }, 1000);
  news.set(news.value + 1);
}

// Not audit records: a SCADA system may cause several each second.
export function watchForNews(): void {
  const kinds: EventKind[] = ["EVENT_KIND_ALARM", "EVENT_KIND_TRANSITION", "EVENT_KIND_FAULT"];
  keepStreaming("watchEvents", { filter: { kinds } }, announce, announce);
}

export interface Loaded<T> {
  data?: T;
  error?: Error;
  /** It is from before the connection dropped, or the page was hidden. */
  isOld?: boolean;
}

export interface Refresh {
  /** Milliseconds. */
  every?: number;
  onNews?: boolean;
}

/**
 * Loads when `key` changes and when the connection is back. One load is under way at a time, and
 * none while the page is hidden.
 */
export function useLoad<T>(
  key: string,
  load: () => Promise<T>,
  { every, onNews }: Refresh = {},
): Loaded<T> {
  const [loaded, setLoaded] = useState<Loaded<T> & { key?: string }>({});
  const online = useStore(isOnline);
  const isActive = useStore(isShown) && online;
  useEffect(() => {
    if (!isActive) return;
    let state: "idle" | "loading" | "outdated" | "ended" = "idle";
    const show = (outcome: Loaded<T>) => {
      if (state === "ended") return;
      if (isOnline.value)
        setLoaded((old) => ({ key, data: old.key === key ? old.data : undefined, ...outcome }));
      const isOutdated = state === "outdated";
      state = "idle";
      if (isOutdated) refresh();
    };
    const refresh = () => {
      if (state !== "idle") return void (state = "outdated");
      state = "loading";
      load().then(
        (data) => show({ data }),
        (error: Error) => show({ error }),
      );
    };
    refresh();
    const timer = every && setInterval(refresh, every);
    const unlisten = onNews ? news.listen(refresh) : undefined;
    return () => {
      state = "ended";
      clearInterval(timer);
      unlisten?.();
      setLoaded((old) => ({ ...old, isOld: true }));
    };
    // eslint-disable-next-line react-hooks/exhaustive-deps -- `key` stands for `load`.
  }, [key, isActive, every, onNews]);
  return loaded.key === key ? loaded : {};
}

export const useQuery = <M extends Method>(
  method: M,
  request: Request<M>,
  refresh?: Refresh,
): Loaded<Response<M>> =>
  useLoad(method + JSON.stringify(request), () => call(method, request), refresh);
