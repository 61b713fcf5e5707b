// The text part of a mail that came with only HTML.
import { compile } from 'html-to-text';
import type { Slot, Template } from './template';

/** Unicode keeps these two for a program's own use. Between them stands a slot's number. */
const [OPEN, CLOSE] = ['\ufdd0', '\ufdd1'];
const MARKED = /\ufdd0(\d+)\ufdd1/;
/** The parser's time grows with the square of the nesting. Gmail cuts a mail long before this. */
const MAX_TAGS = 20_000;
const LINE = { leadingLineBreaks: 1, trailingLineBreaks: 1 };

const convert = compile({
  wordwrap: false,
  limits: { maxDepth: 200 },
  formatters: { alt: (image, _, builder) => builder.addInline(image.attribs?.alt ?? '') },
  selectors: [
    // A space on each side of a URL, and no bracket for a mail program to take as part of it.
    { selector: 'a', options: { linkBrackets: ['', ' '], hideLinkHrefIfSameAsText: true } },
    { selector: 'img', format: 'alt' },
    ...['h1', 'h2', 'h3', 'h4', 'h5', 'h6'].map((selector) => ({ selector, options: { uppercase: false } })),
    // Lists and quotes are not indented, which would multiply the text by its depth.
    ...['td', 'th', 'dt', 'dd', 'li', 'ul', 'ol', 'blockquote'].map((selector) => ({
      selector,
      format: 'block',
      options: LINE,
    })),
    ...['title', '[style*="display:none"]', '[style*="display: none"]'].map((selector) => ({
      selector,
      format: 'skip',
    })),
  ],
});

/** The same words and links, with the same slots. Empty for HTML that is too large to read. */
export function htmlAsText(template: Template): Template {
  const keyOf = ({ name, isInQuery }: Slot) => `${isInQuery} ${name}`;
  const slots = [
    ...new Map(template.flatMap((part) => (typeof part === 'string' ? [] : [[keyOf(part), part]]))).values(),
  ];
  const numbers = new Map(slots.map((slot, at) => [keyOf(slot), at]));
  const html = template
    .map((part) => (typeof part === 'string' ? part.replaceAll(OPEN, '') : OPEN + numbers.get(keyOf(part)) + CLOSE))
    .join('');
  const text = html.split('<', MAX_TAGS).length < MAX_TAGS ? convert(html) : '';
  const parts = text
    .replace(/\n{3,}/g, '\n\n')
    .trim()
    .split(MARKED);
  return parts.map((part, at) => (at % 2 === 0 ? part : (slots[Number(part)] ?? '')));
}
