import { Refusal } from '../../base/errors';
import { nearestName } from '../../base/input';
import { quote } from '../../base/text';

/** Plain text at even positions, and names at odd ones. */
export type Template = readonly string[];

const PLACEHOLDER = /\{\{([^{}]{0,200})\}\}/;

export const namesIn = (template: Template): string[] => template.filter((_, at) => at % 2 === 1);

export function parseTemplate(field: string, source: string, known: ReadonlySet<string>): Template {
  if (source.includes('{{{'))
    throw new Refusal(field, 'uses "{{{": write {{name}}, since values are never inserted unescaped');
  return source
    .toWellFormed()
    .split(PLACEHOLDER)
    .map((part, at) => {
      if (at % 2 === 0) {
        if (!part.includes('{{')) return part;
        throw new Refusal(field, 'has a "{{" with no "}}" to close it');
      }
      const name = part.trim();
      if (known.has(name)) return name;
      throw new Refusal(
        field,
        `uses ${quote(`{{${name}}}`)}, which has no value in data or links; the nearest is ${quote(nearestName(name, [...known].slice(0, 1000)))}`,
      );
    });
}

/** Values go in once and are never read as template. Undefined, with nothing built, if it would pass `maxBytes`. */
export function fillTemplate(
  template: Template,
  textOf: (name: string) => string,
  maxBytes: number,
): string | undefined {
  const values = new Map<string, string>();
  const parts: string[] = [];
  let bytes = 0;
  for (const [at, part] of template.entries()) {
    if (at % 2 === 1 && !values.has(part)) values.set(part, textOf(part));
    const text = at % 2 === 1 ? (values.get(part) ?? '') : part;
    bytes += Buffer.byteLength(text);
    if (bytes > maxBytes) return undefined;
    parts.push(text);
  }
  return parts.join('');
}
