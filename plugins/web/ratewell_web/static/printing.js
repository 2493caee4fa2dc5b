// Shrinks a long result until it fits one page, as far as it stays legible.

const PAGE = { width: 700, height: 950 }; // CSS pixels inside the margins of Letter and of A4
const SCALES = [1, 0.92, 0.84, 0.76, 0.68, 0.6];

export function fitWhenPrinted() {
  const root = document.documentElement;
  const sheet = () => document.querySelector("dialog .sheet") ?? document.querySelector(".beside .sheet");
  addEventListener("beforeprint", () => {
    if (!sheet()) return;
    root.classList.add("paper");
    for (const scale of SCALES) {
      Object.assign(sheet().style, { zoom: scale, width: `${PAGE.width / scale}px` });
      if (sheet().getBoundingClientRect().height <= PAGE.height) break;
    }
  });
  addEventListener("afterprint", () => {
    root.classList.remove("paper");
    sheet()?.removeAttribute("style");
  });
}
