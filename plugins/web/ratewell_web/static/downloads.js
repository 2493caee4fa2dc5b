// The buttons that save what a job made.

import { expectRefusal } from "./api.js";
import { announce, button, el, fill } from "./dom.js";
import { fromBase64, save } from "./files.js";
import { failure } from "./messages.js";

const BYTE_ORDER_MARK = new Uint8Array([0xef, 0xbb, 0xbf]);

/**
 * Each offer has its button's `words`, and the server's `file` or a function that fetches one.
 * With `forExcel` a CSV file starts with the mark by which Excel knows its accents.
 * `madeUp` puts a warning in each file's name. With `leads`, the first button stands out.
 */
export function downloads(offers, { madeUp = false, leads = true, beside = [] } = {}) {
  const trouble = el("div", { role: "alert" });

  function offerButton({ words, file, forExcel }, at) {
    async function download({ target }) {
      if (target.ariaBusy) return;
      target.ariaBusy = "true";
      fill(target, "Preparing\u2026");
      fill(trouble);
      try {
        const made = typeof file === "function" ? await file() : file;
        const name = madeUp ? `MADE-UP-RATES-${made.name}` : made.name;
        const content = new Blob([forExcel ? BYTE_ORDER_MARK : "", fromBase64(made.base64)]);
        save(name, content, made.media_type);
        announce(`${name} is downloaded.`);
      } catch (error) {
        expectRefusal(error);
        fill(trouble, failure(error));
      }
      target.ariaBusy = null;
      fill(target, words);
    }
    return button(words, download, { class: leads && at === 0 && "primary" });
  }

  const buttons = offers.filter((offer) => offer?.file).map(offerButton);
  return buttons.length > 0 && el("div", { class: "downloads" }, buttons, beside, trouble);
}
