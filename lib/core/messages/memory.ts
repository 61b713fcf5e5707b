/** A campaign's jobs share a template and a few languages, so each is worked out once. Keys come from outside: it is bounded. */
export function newMemory<Value>(size: number): (key: string, make: () => Value) => Value {
  const values = new Map<string, Value>();
  return (key, make) => {
    const value = values.get(key) ?? make();
    if (values.size >= size && !values.has(key)) values.clear();
    values.set(key, value);
    return value;
  };
}
