// The real handler, with a Map for its table. Audit lines are built, and not written.
import { createHandler } from '../../functions/autologin/handler';
import { createLinks } from '../../lib/core/manage/create-links';
import { createAudit } from '../../lib/core/ports/audit';
import { createPseudonyms } from '../../lib/core/ports/pseudonyms';
import { rowsOf } from '../../lib/core/ports/table';
import { readSettings } from '../../lib/core/settings/settings';
import { createKeySource } from '../../lib/core/signing/key-source';
import { formatRing } from '../../lib/core/signing/ring-format';
import { newKey } from '../../lib/core/signing/rotation';

const pseudonyms = createPseudonyms('fake');
const stored = new Map();
const ring = formatRing([{ key: newKey() }]);
const context = {
  settings: readSettings({ linkOrigin: 'https://example.com', appUrl: 'https://example.com' }),
  keys: createKeySource(async () => ring, undefined, Date.now),
  table: {
    read: async (keys) => rowsOf(new Map(keys.map((key) => [key, stored.get(key)]))),
    write: async (rows) => rows.map(({ key, fields }) => stored.set(key, fields)),
    writeIf: async () => true,
  },
  nowMs: Date.now,
  audit: createAudit('bench', Date.now, (line) => Buffer.byteLength(line), pseudonyms),
  pseudonyms,
};

export const handler = createHandler(context);
export const makeLinks = async (links) => (await createLinks({ links }, context)).links;
