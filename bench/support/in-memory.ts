// The real handler, with a Map for its table. Audit lines are built, and not written.
import { createHandler } from '../../functions/autologin/handler';
import { createLinks } from '../../lib/core/links/create-links';
import { createAudit } from '../../lib/core/ports/audit';
import { rowsOf } from '../../lib/core/ports/table';
import { readSettings } from '../../lib/core/settings/settings';
import { createKeySource } from '../../lib/core/signing/key-source';
import { formatRing } from '../../lib/core/signing/ring-format';
import { newKey } from '../../lib/core/signing/rotation';

const stored = new Map();
const ring = formatRing([{ key: newKey() }]);
const context = {
  settings: readSettings({ linkOrigin: 'https://example.com', appUrl: 'https://example.com' }),
  keys: createKeySource(async () => ring, undefined, Date.now),
  table: {
    read: async (keys) => rowsOf(new Map(keys.map((key) => [key, stored.get(key)]))),
    write: async (rows) => rows.map(({ key, fields }) => stored.set(key, fields)),
  },
  nowMs: Date.now,
  audit: createAudit('bench', Date.now, (line) => Buffer.byteLength(line)),
};

export const handler = createHandler(context);
export const makeLinks = async (links) => (await createLinks({ links }, context)).links;
