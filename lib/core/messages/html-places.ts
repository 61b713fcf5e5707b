// Where in a piece of HTML each position stands, as a mail program would read it.
import { QuoteType, Tokenizer } from 'htmlparser2';

export interface Place {
  readonly start: number;
  readonly end: number;
  /** The tag of an attribute; for text, `script`, `style` or nothing. */
  readonly tag: string;
  readonly attribute?: string;
  readonly isBare?: boolean;
  /** In a comment or the title. */
  readonly isUnseen?: boolean;
}

const ignore = () => undefined;

/** The texts, comments and attribute values, in order. What lies between them is markup. */
export function placesIn(source: string): Place[] {
  // Outlook reads what is inside its conditional comments.
  const html = source.replace(/<!--(?=\[if\b)/gi, '    ');
  const nameAt = (start: number, end: number) => html.slice(start, end).toLowerCase();
  const places: Place[] = [];
  let [tag, rawTag, attribute] = ['', '', ''];
  let value: { start: number; end: number } | undefined;
  let isInTitle = false;
  const onComment = (start: number, end: number) => places.push({ start, end, tag: rawTag, isUnseen: true });

  const tokenizer = new Tokenizer(
    { decodeEntities: false },
    {
      ontext: (start, end) => places.push({ start, end, tag: rawTag, isUnseen: isInTitle }),
      oncomment: onComment,
      oncdata: onComment,
      onopentagname(start, end) {
        tag = nameAt(start, end);
        isInTitle = tag === 'title';
        if (tag === 'script' || tag === 'style') rawTag = tag;
      },
      onclosetag(start, end) {
        isInTitle = false;
        if (nameAt(start, end) === rawTag) rawTag = '';
      },
      onattribname(start, end) {
        [attribute, value] = [nameAt(start, end), undefined];
      },
      onattribdata(start, end) {
        value = { start, end };
      },
      onattribend(quote) {
        if (value) places.push({ ...value, tag, attribute, isBare: quote === QuoteType.Unquoted });
      },
      onattribentity: ignore,
      ondeclaration: ignore,
      onend: ignore,
      onopentagend: ignore,
      onprocessinginstruction: ignore,
      onselfclosingtag: ignore,
      ontextentity: ignore,
    },
  );
  tokenizer.write(html);
  tokenizer.end();
  return places;
}
