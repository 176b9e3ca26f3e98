// Pictures of one number. The number itself always stands beside them.

import type { JSX } from "preact";

interface Scale {
  min: number;
  max: number;
  low?: number;
  high?: number;
  /** Absent if it cannot be trusted. */
  number?: number;
}

const shareOf = ({ min, max }: Scale, number: number) =>
  Math.min(1, Math.max(0, (number - min) / (max - min)));

/** The normal range is the darker part of the arc. */
export function Dial(scale: Scale): JSX.Element {
  const { min, max, low = min, high = max, number } = scale;
  const at = (value: number, radius: number) => {
    const angle = Math.PI * shareOf(scale, value);
    return `${60 - radius * Math.cos(angle)} ${56 - radius * Math.sin(angle)}`;
  };
  const arc = (from: number, to: number) => `M${at(from, 46)}A46 46 0 0 1 ${at(to, 46)}`;
  return (
    <svg class="dial" viewBox="0 0 120 72" aria-hidden="true">
      <path class="track" d={arc(min, max)} />
      <path class="normal" d={arc(low, high)} />
      {number !== undefined && <path class="needle" d={`M60 56L${at(number, 50)}`} />}
      <circle cx="60" cy="56" r="3" />
      <text x="14" y="69">
        {min}
      </text>
      <text x="106" y="69">
        {max}
      </text>
    </svg>
  );
}

export function Tank(scale: Scale): JSX.Element {
  const { min, max, low, high, number } = scale;
  const y = (value: number) => 172 - 164 * shareOf(scale, value);
  return (
    <svg class="tank" viewBox="0 0 130 180" aria-hidden="true">
      <rect class="shell" x="22" y="8" width="76" height="164" />
      {number !== undefined && (
        <rect class="content" x="22" y={y(number)} width="76" height={172 - y(number)} />
      )}
      {[low, high].map(
        (limit) => limit !== undefined && <path class="limit" d={`M22 ${y(limit)}h80`} />,
      )}
      <rect class="outline" x="22" y="8" width="76" height="164" />
      {[min, low, high, max].map(
        (mark) =>
          mark !== undefined && (
            <text x="105" y={y(mark) + 3}>
              {mark}
            </text>
          ),
      )}
    </svg>
  );
}

/** From 0 to 1. */
export function Bar({ share }: { share?: number }): JSX.Element {
  return (
    <div class="bar" aria-hidden="true">
      <div style={{ width: `${100 * Math.min(1, Math.max(0, share ?? 0))}%` }} />
    </div>
  );
}
