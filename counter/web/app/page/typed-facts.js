// What was typed over a site file's facts. The tab keeps it until it is saved, and only that is sent.

import { word } from "../common/facts.js";
import { typed } from "../common/numbers.js";
import { field, input, select } from "./parts.js";

export const list = (text) => (word(text) ? text.split(/[,;]/).map(word).filter(Boolean) : null);

/** A field is known by its keys in the file, and its name is those keys with dots between. */
export function typedFacts(site, studyId) {
  const store = `facts:${studyId}`;
  const edits = new Map(JSON.parse(sessionStorage.getItem(store)));
  const expected = new Map(); // the fields that are drawn now

  const saved = (keys) => [keys.reduce((table, key) => table?.[key], site) ?? []].flat().map(typed);
  const valueOf = (name, keys = name.split(".")) => edits.get(name) ?? saved(keys).join(", ");
  const expect = (keys, read) => expected.set(keys.join("."), { keys, read });

  return {
    valueOf,
    expect,
    listOf: (keys) => (edits.has(keys.join(".")) ? list(edits.get(keys.join("."))) : saved(keys)),
    begin: () => expected.clear(),
    isEdited: () => edits.size > 0,
    has: (name) => edits.has(name),
    forget: () => sessionStorage.removeItem(store),
    edit: (name, text) => sessionStorage.setItem(store, JSON.stringify([...edits.set(name, text)])),

    /** Without `read`, it only shapes the form. */
    control(keys, label, read, options, attributes) {
      const name = keys.join(".");
      const value = valueOf(name, keys);
      if (read) expect(keys, read);
      return field(label, options ? select(name, value, options) : input(name, value, attributes));
    },

    changes() {
      const result = {};
      for (const [name, { keys, read }] of expected) {
        if (!edits.has(name)) continue;
        const table = keys.slice(0, -1).reduce((outer, key) => (outer[key] ??= Object.create(null)), result);
        table[keys.at(-1)] = read(edits.get(name));
      }
      return result;
    },
  };
}
