import type { Request } from "../link/api";

export type Selection = NonNullable<Request<"listGateways">["selection"]>;

/** Words such as `north-* kind=well`. One without a wildcard is a part of a name. */
export function selectionOf(text: string): Selection {
  const words = text.split(/\s+/).filter((word) => word);
  const labels = words.filter((word) => word.includes("="));
  return {
    names: words
      .filter((word) => !labels.includes(word))
      .map((word) => (/[*?]/.test(word) ? word : `*${word}*`)),
    labels: Object.fromEntries(
      labels.map((word) => [word.slice(0, word.indexOf("=")), word.slice(word.indexOf("=") + 1)]),
    ),
  };
}
