// What the app does in the browser itself. It runs once for each load of a tab.

const quietly = (action) => { try { return action(); } catch { return null; } };

// The secret is in sessionStorage only while the page is away. A duplicated tab copies that
// storage, finds nothing in it, and so gets a workspace of its own.
function identify() {
  const key = "ddsviz-tab";
  const secret = quietly(() => sessionStorage.getItem(key))
    ?? crypto.getRandomValues(new Uint32Array(4)).join("-");
  const leave = () => quietly(() => sessionStorage.setItem(key, secret));
  const arrive = () => quietly(() => sessionStorage.removeItem(key));
  window.addEventListener("pagehide", leave);
  window.addEventListener("pageshow", arrive);
  document.addEventListener("freeze", leave);
  document.addEventListener("resume", arrive);
  arrive();
  return secret;
}

// Streamlit keeps the chosen theme under the path that the tab was loaded from, so a link to
// another page would not find it.
function shareTheme(pages) {
  const loaded = new URL(performance.getEntriesByType("navigation")[0].name).pathname;
  const root = loaded.replace(/[^/]*$/, "");
  const key = (path) => `stActiveTheme-${path}-v2`;
  const share = () => {
    const theme = localStorage.getItem(key(loaded));
    for (const page of theme ? pages : []) localStorage.setItem(key(root + page), theme);
  };
  document.addEventListener("click", ({ target }) => {
    if (target.closest?.("[role=menuitemradio]")) setTimeout(() => quietly(share));
  }, true);
}

// Streamlit adds to the history whenever the address changes. Back should lead to the last page
// or lesson, and not through every δ that was tried.
function keepHistoryShort() {
  const place = (url) => `${url.pathname} ${url.searchParams.get("lesson")}`;
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) => {
    const stays = place(new URL(url, location.href)) === place(new URL(location.href));
    return stays ? history.replaceState(state, title, url) : push(state, title, url);
  };
}

function saveSvg(chart) {
  const svg = chart.querySelector("svg.marks").cloneNode(true);
  const { color, backgroundColor } = getComputedStyle(document.querySelector(".stApp"));
  // The page's style sheet colours the axes' text, and does not travel with the file.
  for (const text of svg.querySelectorAll(":is(.role-axis, .role-legend) text")) {
    text.setAttribute("fill", color);
  }
  svg.style.backgroundColor = backgroundColor;
  const file = new Blob([new XMLSerializer().serializeToString(svg)], { type: "image/svg+xml" });
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: "chart.svg",
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

// The toolbar of a Vega-Lite chart offers only PNG, so it gets one more button.
function offerSvg({ target }) {
  const frame = target.closest?.("[data-testid=stFullScreenFrame]");
  const png = frame?.querySelector("button[aria-label='Download as PNG']");
  if (!png || !frame.querySelector("svg.marks") || frame.querySelector(".save-svg")) return;
  const button = Object.assign(document.createElement("button"), {
    className: `${png.className} save-svg`,
    textContent: "SVG",
    title: "Download as SVG",
    ariaLabel: "Download as SVG",
    onclick: () => saveSvg(frame),
  });
  png.closest("[data-testid=stElementToolbarButton]").after(button);
}

export default function ({ data, setStateValue }) {
  if (!window.ddsvizTab) {
    window.ddsvizTab = identify();
    quietly(() => shareTheme(data.pages));
    keepHistoryShort();
    document.addEventListener("pointerover", offerSvg);
    document.addEventListener("focusin", offerSvg);
  }
  setStateValue("secret", window.ddsvizTab);
}
