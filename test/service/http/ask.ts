import { request } from 'node:http';

interface Question {
  method?: string;
  headers?: Record<string, string>;
  token?: string;
  /** Text goes as it is; anything else as JSON. */
  body?: unknown;
}

/** Unlike fetch, this sends the Host, Origin and Sec-Fetch-Site headers that it is given. */
export function ask(base: string, path: string, { method, headers, token, body }: Question = {}) {
  const sent = {
    ...(token && { authorization: `Bearer ${token}` }),
    ...(body !== undefined && { 'content-type': 'application/json' }),
    ...headers,
  };
  const options = { path, method: method ?? (body === undefined ? 'GET' : 'PUT'), headers: sent, agent: false };
  // biome-ignore lint/suspicious/noExplicitAny: tests look into bodies of every shape
  return new Promise<{ status: number; headers: Record<string, unknown>; text: string; json: any }>(
    (resolve, reject) => {
      const asked = request(base, options, async (response) => {
        const text = Buffer.concat(await response.toArray()).toString();
        const isJson = text && response.headers['content-type']?.startsWith('application/json');
        resolve({
          status: response.statusCode ?? 0,
          headers: response.headers,
          text,
          json: isJson && JSON.parse(text),
        });
      });
      asked.on('error', reject).end(typeof body === 'string' ? body : JSON.stringify(body));
    },
  );
}
