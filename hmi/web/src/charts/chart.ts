// One uPlot chart, for the pens of one unit.

import uPlot from "uplot";
import { timeZone } from "../format";
import { boolScale, type Pen } from "./series";

// Colours that no alarm has, and a dash for those who cannot tell them apart.
const colours = [
  "#1f4e79",
  "#2e2e2e",
  "#2a7268",
  "#6b5b3e",
  "#5a6fa8",
  "#707070",
  "#47702e",
  "#3d8aa8",
];
const dashes = [[], [8, 4], [2, 3], [10, 3, 2, 3]];

export const strokeOf = (index: number): { colour: string; dash: number[] } => ({
  colour: colours[index % colours.length] ?? "",
  dash: dashes[index % dashes.length] ?? [],
});

export interface ChartOptions {
  element: HTMLElement;
  height: number;
  /** With each one's position among all pens. */
  pens: [Pen, number][];
  /** Charts with the same one share their cursor. */
  group: string;
  onZoom?: (from: number, to: number) => void;
  onCursor: (at: number | undefined) => void;
}

const axis = {
  stroke: "#444",
  font: "12px system-ui, sans-serif",
  grid: { stroke: "#dcdcdc", width: 1 },
  ticks: { show: false },
};

// From years down to fractions of a second: the size of a tick, its text, and a second line for the
// first tick of a year, a month, a day, an hour, a minute or a second.
const day = "\n{YYYY}-{MM}-{DD}";
const timeLabels = [
  [365 * 86_400, "{YYYY}", null, null, null, null, null, null, 1],
  [28 * 86_400, "{MMM}", "\n{YYYY}", null, null, null, null, null, 1],
  [86_400, "{MMM} {D}", "\n{YYYY}", null, null, null, null, null, 1],
  [60, "{HH}:{mm}", day, null, day, null, null, null, 1],
  [1, "{HH}:{mm}:{ss}", day, null, day, null, null, null, 1],
  [0.001, "{mm}:{ss}.{fff}", day, null, day, null, null, null, 1],
];

export class Chart {
  private readonly plot: uPlot;
  private readonly observer: ResizeObserver;

  constructor(private readonly options: ChartOptions) {
    const { element, pens, group, onZoom, onCursor } = options;
    const scale = pens[0]?.[0].scale;
    const isBool = scale === boolScale;
    const height = isBool ? 110 : options.height;
    const paths = uPlot.paths.stepped?.({ align: 1 });
    const unseen = { paths, stroke: "transparent", points: { show: false } };
    const settings: uPlot.Options = {
      width: element.clientWidth,
      height,
      tzDate: (time) => uPlot.tzDate(new Date(time * 1000), timeZone()),
      legend: { show: false },
      padding: [10, 28, 0, 0],
      cursor: {
        y: false,
        points: { show: false },
        sync: { key: group },
        drag: { x: !!onZoom, y: false, setScale: false, dist: 8 },
        bind: { dblclick: () => null },
      },
      scales: { y: isBool ? { range: [-0.15, 1.15] } : {} },
      axes: [
        { ...axis, values: timeLabels, space: 80, size: 42 },
        isBool
          ? { ...axis, size: 72, splits: [0, 1], values: ["off", "on"] }
          : { ...axis, size: 54, label: scale, labelSize: 18, labelFont: axis.font },
      ],
      series: [
        {},
        ...pens.flatMap(([, index]) => {
          const { colour, dash } = strokeOf(index);
          return [
            {
              paths,
              stroke: colour,
              dash: dash.map((length) => length * devicePixelRatio),
              width: 1.5,
              points: { show: false },
            },
            unseen,
            unseen,
          ];
        }),
      ],
      bands: pens.map(([, index], at) => ({
        series: [3 * at + 2, 3 * at + 3],
        fill: `${strokeOf(index).colour}38`,
      })),
      hooks: {
        setCursor: [({ cursor }) => onCursor(cursor.idx ?? undefined)],
        setSelect: [
          (plot) => {
            const { left, width } = plot.select;
            if (width > 0) onZoom?.(plot.posToVal(left, "x"), plot.posToVal(left + width, "x"));
            plot.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
          },
        ],
      },
    };
    this.plot = new uPlot(settings, [[]], element);
    this.observer = new ResizeObserver(() =>
      this.plot.setSize({ width: element.clientWidth, height }),
    );
    this.observer.observe(element);
  }

  /** The last step is drawn out to `until`. */
  draw(times: number[], until: number, min: number, max: number): void {
    const columns = this.options.pens.flatMap(([pen]) => [pen.mean, pen.max, pen.min]);
    const data: uPlot.AlignedData = [
      [...times, until],
      ...columns.map((column) => [...column, column.at(-1) ?? null]),
    ];
    this.plot.batch(() => {
      this.plot.setData(data, false);
      this.plot.setScale("x", { min, max });
    });
  }

  destroy(): void {
    this.observer.disconnect();
    this.plot.destroy();
  }
}
