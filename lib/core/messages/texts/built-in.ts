import { type Catalog, ENGLISH } from './en';

export const BUILT_IN: Readonly<Record<string, Catalog>> = { en: ENGLISH };
