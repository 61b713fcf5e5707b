import { MESSAGE_TEXTS } from './messages';
import { PAGE_TEXTS } from './pages';

export const ENGLISH = { ...MESSAGE_TEXTS, ...PAGE_TEXTS };

export type TextKey = keyof typeof ENGLISH;
/** A key that a language lacks is taken from the default language. */
export type Catalog = { readonly [Key in TextKey]?: string };
