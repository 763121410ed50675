export interface Figure {
  name: string;
  ours: number;
  /** The peer or baseline, from the same run. Absent where the target is no ratio. */
  peer?: number;
  unit: string;
  /** The most that the ratio, or else the figure itself, should be. Absent for a profile's line. */
  target?: number;
  /** The target is the least that it should be. */
  isMinimum?: boolean;
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}

export async function timed(work: () => Promise<unknown>): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** Takes turns, so that a slow moment of the machine falls on all alike. Gives each median. */
export async function interleaved<K extends string>(
  rounds: number,
  candidates: Record<K, () => Promise<number>>,
): Promise<Record<K, number>> {
  const entries = Object.entries<() => Promise<number>>(candidates).map(([name, run]) => ({
    name,
    run,
    times: [] as number[],
  }));
  for (let round = 0; round < rounds; round++) {
    for (const { run, times } of entries) times.push(await run());
  }
  return Object.fromEntries(entries.map(({ name, times }) => [name, median(times)])) as Record<
    K,
    number
  >;
}

export async function inParallel(
  clients: number,
  count: number,
  work: (index: number) => Promise<unknown>,
): Promise<void> {
  let next = 0;
  const client = async (): Promise<void> => {
    while (next < count) await work(next++);
  };
  await Promise.all(Array.from({ length: clients }, client));
}

export function isMissed({ ours, peer = 1, target, isMinimum }: Figure): boolean {
  if (target === undefined) return false;
  // A figure that is not a number meets no target.
  return !(isMinimum ? ours / peer >= target : ours / peer <= target);
}

export function tableRow(figure: Figure): string {
  const { name, ours, peer, unit, target, isMinimum } = figure;
  const shown = (value: number): string =>
    `${value.toLocaleString("en", { maximumFractionDigits: value < 100 ? 1 : 0 })} ${unit}`;
  const cells = peer === undefined ? ["", ""] : [shown(peer), `${(ours / peer).toFixed(2)}x`];
  let goal = "";
  if (target !== undefined) {
    const bound = peer === undefined ? shown(target) : `${target}x`;
    goal = `${isMinimum ? "at least " : ""}${bound}: ${isMissed(figure) ? "missed" : "met"}`;
  }
  return `| ${[name, shown(ours), ...cells, goal].join(" | ")} |`;
}
