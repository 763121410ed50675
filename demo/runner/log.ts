import { openSync, writeSync } from "node:fs";
import { join } from "node:path";

/** Gives what adds a line to the state folder's edge.log. Errors go to the terminal too. */
export function edgeLog(state: string): (line: string) => void {
  const file = openSync(join(state, "edge.log"), "a");
  return (line) => {
    writeSync(file, `${line}\n`);
    if (line.startsWith("{") && line.includes('"level":"error"')) console.error(line);
  };
}
