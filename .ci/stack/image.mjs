// Carries out the Dockerfile's steps with native programs. A folder stands in for each stage's file system.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync } from 'node:fs';
import { basename, join, posix } from 'node:path';

const lines = (file) =>
  readFileSync(file, 'utf8')
    .replace(/\\\n/g, ' ')
    .split('\n')
    .filter((line) => /^[^#]/.test(line));

/** .dockerignore leaves out everything, and then names what to keep. */
const context = lines('.dockerignore').flatMap((line) => (line.startsWith('!') ? [line.slice(1)] : []));

function copy(stage, stages, words) {
  const from = stages.get(/^--from=(.+)/.exec(words[0])?.[1]);
  const target = words.at(-1);
  for (const source of words.slice(from ? 1 : 0, -1)) {
    assert(from || context.includes(source.split('/')[0]), `.dockerignore leaves out ${source}`);
    const path = posix.resolve(stage.workdir, target, target.endsWith('/') ? basename(source) : '');
    cpSync(from ? join(from.root, source) : source, join(stage.root, path), {
      recursive: true,
      verbatimSymlinks: true,
    });
  }
}

function run({ root, workdir }, command) {
  // Only root could give a folder to the image's user.
  const native = command.replace(/(?<=\s)\//g, `${root}/`).replace(/chown \S+/g, `chown ${process.getuid()}`);
  const env = { ...process.env, npm_config_prefer_offline: 'true', npm_config_loglevel: 'error' };
  execFileSync('sh', ['-ec', native], { cwd: join(root, workdir), env, stdio: ['ignore', 'ignore', 'inherit'] });
}

/** Returns the last stage: its `root` and `workdir`, and the `env`, `entrypoint` and `user` that it declares. */
export function buildImage(folder) {
  const stages = new Map();
  let stage;
  for (const line of lines('Dockerfile')) {
    const [instruction, ...words] = line.trim().split(/\s+/);
    const steps = {
      FROM() {
        assert.match(words[0], /:\d+\.\d+\.\d+/, 'the base image must be pinned');
        stage = { root: join(folder, `stage-${stages.size}`), workdir: '/', env: {} };
        stages.set(words[2] ?? 'last', stage);
        mkdirSync(join(stage.root, 'usr/local/bin'), { recursive: true });
      },
      WORKDIR() {
        stage.workdir = words[0];
        mkdirSync(join(stage.root, stage.workdir), { recursive: true });
      },
      COPY: () => copy(stage, stages, words),
      RUN: () => run(stage, words.join(' ')),
      ENV: () => Object.assign(stage.env, Object.fromEntries(words.map((word) => word.split('=')))),
      USER: () => Object.assign(stage, { user: words[0] }),
      ENTRYPOINT: () => Object.assign(stage, { entrypoint: JSON.parse(words.join(' ')) }),
      CMD() {},
      EXPOSE() {},
    };
    assert(instruction in steps, `this check cannot carry out ${instruction}`);
    steps[instruction]();
  }
  return stage;
}
