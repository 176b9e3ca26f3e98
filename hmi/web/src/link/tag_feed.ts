// One stream brings the tags that can be seen just now, and no others.

import type { RefObject } from "preact";
import { useEffect, useRef, useState } from "preact/hooks";
import type { Tag } from "./api";
import { keepStreaming } from "./socket";
import { isShown, Store } from "./store";

/** Undefined until it is known, and null if the gateway has no reading of it. */
export type LiveTag = Tag | null | undefined;
type Listener = (tag: LiveTag) => void;

/** False while the stream is broken, so that no value can be trusted. */
export const isFeeding = new Store(true);

const mostTags = 1000;
const listeners = new Map<string, Set<Listener>>();
const latest = new Map<string, LiveTag>();
let watched = "";
let stopWatching = () => {};
let reviewTimer: number | undefined;

function show(name: string, tag: LiveTag): void {
  if (listeners.has(name)) latest.set(name, tag);
  for (const listener of listeners.get(name) ?? []) listener(tag);
}

function review(): void {
  reviewTimer = undefined;
  for (const [name, its] of listeners) {
    if (its.size > 0) continue;
    listeners.delete(name);
    latest.delete(name);
  }
  const patterns = isShown.value ? [...listeners.keys()].slice(0, mostTags).sort() : [];
  isFeeding.set(isShown.value && (isFeeding.value || patterns.length === 0));
  if (patterns.join("\n") === watched) return;
  watched = patterns.join("\n");
  stopWatching();
  if (patterns.length === 0) return;
  stopWatching = keepStreaming(
    "watchTags",
    { patterns, interval: "0.5s", allowMissing: true },
    ({ tags = [] }, isFirst) => {
      const byName = new Map(tags.map((tag) => [tag.name ?? "", tag]));
      for (const name of isFirst ? patterns : byName.keys()) show(name, byName.get(name) ?? null);
      isFeeding.set(true);
    },
    () => isFeeding.set(false),
  );
}

function reviewSoon(): void {
  reviewTimer ??= setTimeout(review, 100);
}
isShown.listen(reviewSoon);

/** Returns the function that ends it. */
export function follow(name: string, listener: Listener): () => void {
  const its = listeners.get(name) ?? new Set();
  listeners.set(name, its.add(listener));
  listener(latest.get(name));
  reviewSoon();
  return () => {
    its.delete(listener);
    reviewSoon();
  };
}

/** The same, but only while the element is on the screen. An old value is not shown again. */
export function followInView(element: Element, name: string, listener: Listener): () => void {
  let unfollow: (() => void) | undefined;
  const observer = new IntersectionObserver(
    (entries) => {
      unfollow?.();
      unfollow = entries.at(-1)?.isIntersecting ? follow(name, listener) : undefined;
    },
    { rootMargin: "200px" },
  );
  observer.observe(element);
  return () => {
    observer.disconnect();
    unfollow?.();
  };
}

/** With `place`, only while that element is on the screen. */
export function useTag(name: string | undefined, place?: RefObject<Element>): LiveTag {
  const [tag, setTag] = useState<LiveTag>();
  useEffect(() => {
    if (!name) return;
    return place?.current ? followInView(place.current, name, setTag) : follow(name, setTag);
  }, [name, place]);
  return tag && tag.name !== name ? undefined : tag;
}

/** Give the reference to the element that shows the tag. */
export function useTagInView<E extends Element>(name: string | undefined): [LiveTag, RefObject<E>] {
  const place = useRef<E>(null);
  return [useTag(name, place), place];
}
