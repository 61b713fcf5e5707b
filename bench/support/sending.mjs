import { createHash } from 'node:crypto';
import { mkdirSync, writeFileSync } from 'node:fs';
import { pathTo } from './build.mjs';
import { runNode } from './child.mjs';

/** Takes every entry and keeps none, so that the stand-in's own growth is not what gets measured. */
export function acceptAll({ operation, body }) {
  if (operation !== 'SendMessageBatch') return undefined;
  const Successful = JSON.parse(body).Entries.map(({ Id, MessageBody }) => ({
    Id,
    MD5OfMessageBody: createHash('md5').update(MessageBody).digest('hex'),
  }));
  return { status: 200, body: JSON.stringify({ Successful }) };
}

export function fileOf(name, lines) {
  mkdirSync(pathTo('.test-output/bench'), { recursive: true });
  writeFileSync(pathTo(`.test-output/bench/${name}`), lines.join('\n'));
  return pathTo(`.test-output/bench/${name}`);
}

export const sendTo = ({ origin }, ...args) =>
  runNode([pathTo('dist/cli/autologin.js'), 'send', ...args, '--dev', new URL(origin).port], process.env);
