import { useEffect, useRef, useState } from "preact/hooks";
import type { Inspection, Request, Response } from "../link/api";
import { announce } from "../link/query";
import { call, stream } from "../link/socket";
import { notify } from "../parts/notice";

export type Order = Request<"steerProgram">["action"];

export interface Debugger {
  /** Present during a session. */
  inspection?: Inspection;
  /** In the program's own file. */
  breakpoints: number[];
  begin: () => void;
  end: () => void;
  steer: (action: Order) => Promise<unknown>;
  toggle: (line: number) => Promise<void>;
}

/** The program runs on when the page is left, or a minute after it has gone silent. */
export function useDebugger(name: string): Debugger {
  const [state, setState] = useState<Response<"debugProgram">>();
  const cancel = useRef(() => {});
  const session = state?.session;
  const isPaused = state?.inspection?.paused;
  const breakpoints = state?.breakpoints?.lines?.map(({ line = 0 }) => line) ?? [];

  useEffect(() => () => cancel.current(), []);
  useEffect(() => {
    announce();
    if (!isPaused) return;
    // If the session is gone, its stream says why.
    const timer = setInterval(() => void call("steerProgram", { session }).catch(() => {}), 20_000);
    return () => clearInterval(timer);
  }, [session, isPaused]);

  return {
    inspection: state && (state.inspection ?? {}),
    breakpoints,
    begin() {
      cancel.current();
      cancel.current = stream("debugProgram", { name, patience: "60s" }, setState, (error) => {
        setState(undefined);
        if (error) notify(`Debugging has ended: ${error.message}`);
      });
    },
    end() {
      cancel.current();
      setState(undefined);
    },
    steer: (action) => call("steerProgram", { session, action }),
    async toggle(line) {
      const wanted = breakpoints.includes(line)
        ? breakpoints.filter((one) => one !== line)
        : [...breakpoints, line];
      const placed = await call("steerProgram", {
        session,
        breakpoints: { lines: wanted.map((one) => ({ line: one })) },
      });
      setState((old) => old && { ...old, breakpoints: placed.breakpoints });
    },
  };
}
