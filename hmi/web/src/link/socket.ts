// Calls to the gateway. hmi/channel.h describes the lines.

import type { Method, Request, Response } from "./api";
import { Store } from "./store";

export const Code = { notFound: 5, unavailable: 14 };

export class CallError extends Error {
  constructor(
    readonly code: number,
    message: string,
  ) {
    super(message);
  }
}

interface OpenCall {
  receive(response: never): void;
  end(error?: CallError): void;
}

// The gateway gives a sign every 4 s. It refuses an order that echoes an older one than this, so
// no order can arrive once the page has given its connection up.
const longestSilence = 10_000;
const longestLine = 2 << 20;
// The gateway takes 32, streams included.
const mostCalls = 16;

export const isOnline = new Store(false);
/** By the gateway's clock. */
export const lastHeard = new Store<number | undefined>(undefined);

const calls = new Map<number, OpenCall>();
let socket: WebSocket | undefined;
let lastId = 0;
let clockOffset = 0;
/** The latest sign of life, until it has been echoed. */
let stamp: string | undefined;
/** The parts of a long response so far. */
let parts = "";
let callsInProgress = 0;
const waitingCalls: (() => void)[] = [];

/** The gateway's time, in milliseconds. */
export const now = (): number => Date.now() + clockOffset;

function take(line: string): void {
  const [, id, kind, rest = ""] = /^(\d+) (\w+) ([^]*)$/.exec(line) ?? [];
  const open = calls.get(Number(id));
  if (kind === "time") {
    const [time = "", itsStamp] = rest.split(" ");
    stamp = itsStamp;
    const offset = Date.parse(time) - Date.now();
    // Less than this is the link's jitter, and time should not run backwards for that.
    if (Math.abs(offset - clockOffset) > 2000) clockOffset = offset;
    isOnline.set(true);
  } else if (kind === "part") {
    parts += rest;
  } else if (kind === "data") {
    const json = parts + rest;
    parts = "";
    open?.receive(JSON.parse(json) as never);
  } else {
    const code = parseInt(rest);
    calls.delete(Number(id));
    open?.end(code === 0 ? undefined : new CallError(code, rest.slice(rest.indexOf(" ") + 1)));
  }
  lastHeard.set(now());
}

/** Resolves when the connection has ended. */
export function connect(): Promise<void> {
  return new Promise((resolve) => {
    const mine = (socket = new WebSocket(`wss://${location.host}/socket`));
    parts = "";
    const drop = () => {
      clearTimeout(watchdog);
      mine.onmessage = mine.onclose = null;
      mine.close();
      isOnline.set(false);
      const lost = [...calls.values()];
      calls.clear();
      const text = "the connection was lost, so the outcome is not known";
      for (const open of lost) open.end(new CallError(Code.unavailable, text));
      resolve();
    };
    let watchdog = setTimeout(drop, 2 * longestSilence);
    mine.onclose = drop;
    mine.onmessage = ({ data }: MessageEvent<string>) => {
      clearTimeout(watchdog);
      watchdog = setTimeout(drop, longestSilence);
      take(data);
    };
  });
}

/** Returns the function that cancels it. After that, neither callback is called. */
export function stream<M extends Method>(
  method: M,
  request: Request<M>,
  receive: (response: Response<M>) => void,
  end: (error?: CallError) => void,
): () => void {
  const id = ++lastId;
  const line = `${id} ${method.charAt(0).toUpperCase()}${method.slice(1)} ${JSON.stringify(request)}`;
  if (!isOnline.value) {
    end(new CallError(Code.unavailable, "there is no connection to the gateway"));
  } else if (new Blob([line]).size > longestLine) {
    end(new CallError(Code.unavailable, "this is too large for a page; use the polygate command"));
  } else {
    calls.set(id, { receive, end });
    if (stamp) socket?.send(`0 seen ${stamp}`);
    stamp = undefined;
    socket?.send(line);
  }
  return () => {
    if (calls.delete(id)) socket?.send(`${id} cancel`);
  };
}

/** An order is never kept for a later connection: by then it might be wrong. */
export async function call<M extends Method>(method: M, request: Request<M>): Promise<Response<M>> {
  if (++callsInProgress > mostCalls) await new Promise<void>((go) => waitingCalls.push(go));
  try {
    return await new Promise((resolve, reject) => {
      let response: Response<M>;
      stream(
        method,
        request,
        (received) => (response = received),
        (error) => (error ? reject(error) : resolve(response)),
      );
    });
  } finally {
    --callsInProgress;
    waitingCalls.shift()?.();
  }
}

/** Opens the stream again whenever it or the connection has ended, until the result is called. */
export function keepStreaming<M extends Method>(
  method: M,
  request: Request<M>,
  receive: (response: Response<M>, isFirst: boolean) => void,
  broken: () => void,
): () => void {
  let cancel = () => {};
  let timer: number | undefined;
  const open = () => {
    clearTimeout(timer);
    if (!isOnline.value) return;
    let count = 0;
    cancel = stream(
      method,
      request,
      (response) => receive(response, ++count === 1),
      () => {
        timer = setTimeout(open, 2000);
        broken();
      },
    );
  };
  const unlisten = isOnline.listen(open);
  open();
  return () => {
    unlisten();
    clearTimeout(timer);
    cancel();
  };
}
