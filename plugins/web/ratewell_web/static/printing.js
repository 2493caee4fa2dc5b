// Gets the page ready for paper: one result, on one page if it stays legible there.

import { el } from "./dom.js";

const PAGE = { width: 700, height: 950 }; // CSS pixels inside the margins of Letter and of A4
const SCALES = [1, 0.92, 0.84, 0.76]; // at the least, text is over 7 points

export function prepareForPrinting() {
  addEventListener("beforeprint", () => {
    const sheets = document.querySelectorAll(
      document.querySelector("dialog .sheet") ? "dialog .sheet" : ".sheet",
    );
    if (sheets.length === 0) return;
    document.documentElement.classList.add("paper");
    const frame = sheets[0].querySelector("iframe.report");
    if (frame) frame.after(copyOfReport(frame));
    else if (sheets.length === 1) fitOnePage(sheets[0]);
  });
  addEventListener("afterprint", () => {
    document.documentElement.classList.remove("paper");
    for (const sheet of document.querySelectorAll(".sheet")) sheet.removeAttribute("style");
    document.querySelector(".report-copy")?.remove();
  });
}

function fitOnePage(sheet) {
  for (const scale of SCALES) {
    Object.assign(sheet.style, { zoom: scale, width: `${PAGE.width / scale}px` });
    if (sheet.getBoundingClientRect().height <= PAGE.height) return;
  }
  sheet.removeAttribute("style"); // it takes several pages anyway
}

/** Return a report outside its frame. A browser slices a frame into pages at any point. */
function copyOfReport({ contentDocument: report }) {
  const styles = new CSSStyleSheet();
  const texts = [...report.querySelectorAll("style")].map((style) => style.textContent);
  styles.replaceSync(texts.join("\n").replaceAll(":root", ":host"));
  const host = el("div", { class: "report-copy" });
  const shadow = host.attachShadow({ mode: "open" });
  shadow.adoptedStyleSheets = [styles];
  // This page's policy refuses styles in markup, but not those that a script sets.
  const body = report.body.cloneNode(true);
  for (const style of body.querySelectorAll("style")) style.remove();
  const ownStyles = [...body.querySelectorAll("[style]")].map((part) => [part, part.style.cssText]);
  for (const [part] of ownStyles) part.removeAttribute("style");
  shadow.append(body);
  for (const [part, style] of ownStyles) part.style.cssText = style;
  return host;
}
