import { translator } from "/common/page.js";
import en from "./texts-en.js";
import id from "./texts-id.js";

export const t = translator({ en, id });

/** For words that come from the program, which may know more of them than this page does. */
export const textOr = (key, otherwise) => (Object.hasOwn(en, key) ? t(key) : otherwise);
