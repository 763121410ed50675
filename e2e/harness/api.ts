// biome-ignore lint/suspicious/noExplicitAny: checking a reply's shape is the caller's job.
export type Json = any;

export interface Answer {
  status: number;
  headers: Headers;
  body: Json;
}

export async function answerOf(response: Response): Promise<Answer> {
  const text = await response.text();
  const isJson = response.headers.get("content-type")?.includes("json") && text !== "";
  return {
    status: response.status,
    headers: response.headers,
    body: isJson ? JSON.parse(text) : text,
  };
}

/** A JSON API under one base URL and key. */
export class Api {
  readonly url: string;
  key: string | undefined;

  constructor(url: string, key?: string) {
    this.url = url;
    this.key = key;
  }

  /** A string, bytes or a stream are sent as they are, and anything else as JSON. */
  async send(
    method: string,
    path: string,
    body?: unknown,
    headers: Record<string, string> = {},
  ): Promise<Answer> {
    const isRaw =
      typeof body === "string" || body instanceof Uint8Array || body instanceof ReadableStream;
    const init = {
      method,
      headers: {
        "content-type": "application/json",
        ...(this.key && { authorization: `Bearer ${this.key}` }),
        ...headers,
      },
      body: isRaw ? (body as BodyInit) : JSON.stringify(body),
      duplex: "half",
      signal: AbortSignal.timeout(90_000),
    };
    return answerOf(await fetch(this.url + path, init));
  }

  /** Gives the body of a reply that must be a success. */
  async must(method: string, path: string, body?: unknown): Promise<Json> {
    const answer = await this.send(method, path, body);
    if (answer.status >= 300) {
      throw new Error(`${method} ${path} gave ${answer.status}: ${JSON.stringify(answer.body)}`);
    }
    return answer.body;
  }

  get(path: string): Promise<Json> {
    return this.must("GET", path);
  }

  post(path: string, body?: unknown): Promise<Json> {
    return this.must("POST", path, body);
  }
}
