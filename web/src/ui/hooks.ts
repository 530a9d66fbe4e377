import { useCallback, useEffect, useRef, useState } from "preact/hooks";

export interface Loaded<T> {
  data?: T;
  error?: Error;
  reload: () => void;
}

const asError = (thrown: unknown): Error => (thrown instanceof Error ? thrown : new Error(String(thrown)));

/**
 * Loads now, when the inputs change, and, if `every` is given, that many
 * milliseconds after each answer. A reload keeps the old data until it has new.
 */
export function useLoad<T>(load: (signal: AbortSignal) => Promise<T>, inputs: unknown[], every?: number): Loaded<T> {
  const key = JSON.stringify(inputs);
  const [state, setState] = useState<{ key: string; data?: T; error?: Error }>();
  const [round, setRound] = useState(0);
  const reload = useCallback(() => setRound((n) => n + 1), []);
  useEffect(() => {
    const controller = new AbortController();
    let timer: number | undefined;
    const settle = (outcome: { data?: T; error?: Error }) => {
      if (controller.signal.aborted) return;
      setState({ key, ...outcome });
      if (every) timer = window.setTimeout(reload, every);
    };
    load(controller.signal).then(
      (data) => settle({ data }),
      (thrown) => settle({ error: asError(thrown) }),
    );
    return () => {
      controller.abort();
      clearTimeout(timer);
    };
  }, [key, round, every]);
  return state?.key === key ? { data: state.data, error: state.error, reload } : { reload };
}

export interface Action {
  busy: boolean;
  error?: Error;
  run: (work: () => Promise<unknown>) => Promise<void>;
}

/** Runs one piece of work at a time, and keeps its error. */
export function useAction(): Action {
  const [state, setState] = useState<{ busy: boolean; error?: Error }>({ busy: false });
  const running = useRef(false);
  const run = useCallback(async (work: () => Promise<unknown>) => {
    if (running.current) return;
    running.current = true;
    setState({ busy: true });
    try {
      await work();
      setState({ busy: false });
    } catch (thrown) {
      setState({ busy: false, error: asError(thrown) });
    } finally {
      running.current = false;
    }
  }, []);
  return { ...state, run };
}

export interface Stoppable {
  run: (work: (signal: AbortSignal) => Promise<void>) => Promise<void>;
  /** Set while work runs. */
  stop?: () => void;
}

/** Runs work that the user may stop, which then fails with the given message. */
export function useStoppable(stopped: string): Stoppable {
  const [running, setRunning] = useState<AbortController>();
  const run: Stoppable["run"] = async (work) => {
    const controller = new AbortController();
    setRunning(controller);
    try {
      await work(controller.signal);
    } catch (error) {
      throw controller.signal.aborted ? new Error(stopped) : error;
    } finally {
      setRunning(undefined);
    }
  };
  return { run, stop: running && (() => running.abort()) };
}

/** Returns a value once it has not changed for a while. */
export function useSettled<T>(value: T, milliseconds = 250): T {
  const [settled, setSettled] = useState(value);
  useEffect(() => {
    const timer = setTimeout(() => setSettled(value), milliseconds);
    return () => clearTimeout(timer);
  }, [value]);
  return settled;
}
