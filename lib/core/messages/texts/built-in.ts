// The translations are model-made. `sms` and `codeSms` keep to the GSM alphabet where the script is Latin.

import { ARABIC } from './ar';
import { GERMAN } from './de';
import { type Catalog, ENGLISH } from './en';
import { SPANISH } from './es';
import { FRENCH } from './fr';
import { HEBREW } from './he';
import { HINDI } from './hi';
import { ITALIAN } from './it';
import { JAPANESE } from './ja';
import { KOREAN } from './ko';
import { DUTCH } from './nl';
import { POLISH } from './pl';
import { PORTUGUESE } from './pt';
import { RUSSIAN } from './ru';
import { TURKISH } from './tr';
import { SIMPLIFIED_CHINESE } from './zh-Hans';
import { TRADITIONAL_CHINESE } from './zh-Hant';

export const BUILT_IN: Readonly<Record<string, Catalog>> = {
  en: ENGLISH,
  es: SPANISH,
  pt: PORTUGUESE,
  fr: FRENCH,
  de: GERMAN,
  it: ITALIAN,
  nl: DUTCH,
  pl: POLISH,
  tr: TURKISH,
  ru: RUSSIAN,
  ar: ARABIC,
  he: HEBREW,
  hi: HINDI,
  ja: JAPANESE,
  ko: KOREAN,
  'zh-Hans': SIMPLIFIED_CHINESE,
  'zh-Hant': TRADITIONAL_CHINESE,
};
