// Carries out a Dockerfile's steps in plain folders, one for each stage, with this machine's Node in place of
// the base images. Writes a shell script that enters the result. Refuses an instruction that it cannot replay.
// Usage: replay-dockerfile.js CONTEXT STAGES_FOLDER SCRIPT
import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join, relative, resolve } from 'node:path';
import process from 'node:process';
import picomatch from 'picomatch';

const [context, stagesFolder, scriptPath] = process.argv.slice(2);
const stages = [];

const linesOf = (name) =>
  (existsSync(join(context, name)) ? readFileSync(join(context, name), 'utf8') : '')
    .replace(/^\s*#.*$/gm, '')
    .replaceAll('\\\n', ' ')
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

const ignoreRules = linesOf('.dockerignore').map((line) => {
  const glob = line.replace(/^!|\/$/g, '');
  return { ignores: !line.startsWith('!'), matches: picomatch([glob, `${glob}/**`], { dot: true }) };
});
const isIgnored = (path) => ignoreRules.findLast(({ matches }) => matches(relative(context, path)))?.ignores;

const inStage = (stage, path) => join(stage.root, resolve(stage.workdir, path));
const words = (text) => (text.startsWith('[') ? JSON.parse(text) : ['sh', '-c', text]);
const relocated = (stage, command) =>
  command.map((word) => (word.startsWith('/') ? inStage(stage, word) : word));

const instructions = {
  FROM(_, text) {
    const name = /\sAS\s+(\S+)/i.exec(text)?.[1];
    stages.push({ name, root: join(stagesFolder, String(stages.length)), workdir: '/', env: {} });
  },
  WORKDIR(stage, path) {
    stage.workdir = resolve(stage.workdir, path);
    mkdirSync(inStage(stage, '.'), { recursive: true });
  },
  ENV(stage, text) {
    for (const [, name, value] of text.matchAll(/(\w+)=(\S*)/g)) stage.env[name] = value;
  },
  COPY(stage, text) {
    const from = stages.find(({ name }) => text.includes(`--from=${name} `));
    const sources = text.split(/\s+/).filter((word) => !word.startsWith('--'));
    const destination = sources.pop();
    for (const source of sources) {
      const path = join(from?.root ?? context, source);
      const isFolder = statSync(path).isDirectory();
      const name = !isFolder && /[/.]$/.test(destination) ? basename(source) : '';
      const filter = (file) => from !== undefined || statSync(file).isDirectory() || !isIgnored(file);
      cpSync(path, join(inStage(stage, destination), name), {
        recursive: true,
        verbatimSymlinks: true,
        filter,
      });
    }
  },
  RUN(stage, text) {
    const [file, ...args] = words(text);
    execFileSync(file, args, {
      cwd: inStage(stage, '.'),
      env: { ...process.env, ...stage.env },
      stdio: 'inherit',
    });
  },
  ENTRYPOINT: (stage, text) => (stage.entrypoint = words(text)),
  CMD: (stage, text) => (stage.command = words(text)),
  HEALTHCHECK: (stage, text) => (stage.healthCheck = words(text.replace(/^.*?\bCMD\s+/, ''))),
  USER: (stage, name) => (stage.user = name),
  EXPOSE() {},
  LABEL() {},
};

for (const line of linesOf('Dockerfile')) {
  const [, name, text] = /^(\w+)\s*(.*)$/.exec(line);
  if (!Object.hasOwn(instructions, name)) throw new Error(`Cannot replay: ${line}`);
  instructions[name](stages.at(-1), text);
}

const image = stages.at(-1);
if (!image?.healthCheck) throw new Error('The Dockerfile is missing or has no HEALTHCHECK');
if (['root', '0'].includes(image.user ?? 'root')) throw new Error('The image runs as root');

const quote = (word) => `'${word.replaceAll("'", "'\\''")}'`;
const commandLine = (command) => relocated(image, command).map(quote).join(' ');
const script = [
  `cd ${quote(inStage(image, '.'))}`,
  ...Object.entries(image.env).map(([name, value]) => `export ${name}=${quote(value)}`),
  `image_command=(${commandLine([...(image.entrypoint ?? []), ...(image.command ?? [])])})`,
  `image_health_check=${quote(commandLine(image.healthCheck))}`,
];
writeFileSync(scriptPath, `${script.join('\n')}\n`);
