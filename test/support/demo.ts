import { spawnVvo } from './vvo-process.js';

/** `vvo demo` on free ports. `link` is the console's, as it is printed. */
export async function startDemo(...args: string[]) {
  const vvo = spawnVvo(['demo', ...args, '--http', '127.0.0.1:0']);
  const [, link, url] = await vvo.until(() => /((http:\S+)\/#token=\S+)\s/.exec(vvo.output.stdout));
  const read = async (path: string) => (await fetch(`${url}/api/v1/networks${path}`)).json();
  return { ...vvo, link, url, read };
}
