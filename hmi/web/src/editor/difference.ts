// Apart, so that it is loaded on demand.

export { structuredPatch } from "diff";
