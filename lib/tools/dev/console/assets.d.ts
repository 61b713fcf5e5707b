/** A file as text. scripts/stand-in-patches.mjs loads it. */
declare module '*?text' {
  const text: string;
  export default text;
}
