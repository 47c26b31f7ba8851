// Opens each of `pages` in a narrow frame and a wide one, and writes what it finds as JSON.
const frames = pages.flatMap((srcdoc) =>
  [360, 1280].map((width) => Object.assign(document.createElement("iframe"), { srcdoc, width, height: 800 })),
);
document.body.append(...frames);

// Gives the jobs' numbers after one click on a heading, and after another.
function sorted(page) {
  const button = [...page.querySelectorAll("#jobs th button")].find((it) => it.textContent === "GB-hours");
  const click = () => {
    button.click();
    return [...page.querySelectorAll("#jobs td:first-child")].map((cell) => cell.textContent.match(/\d+/)[0]);
  };
  return button ? [click(), click()] : null;
}

function findings({ contentDocument: page, contentWindow: view }) {
  const boxes = (selector) => [...page.querySelectorAll(selector)].map((element) => element.getBoundingClientRect());
  const width = page.documentElement.clientWidth;
  return {
    is_dark: parseInt(view.getComputedStyle(page.body).backgroundColor.slice(4)) < 128,
    overflows: page.documentElement.scrollWidth > width || boxes("svg text").some((box) => box.left < 0 || box.right > width),
    is_hacked: Boolean(window.hacked) || page.images.length > 0,
    shows_markup: page.body.innerText.includes("<img/src=x"),
    shapes: boxes("rect, polyline").filter((box) => box.width > 20 && box.height > 5).length,
    fetched: view.performance.getEntriesByType("resource").length,
    smallest_font: Math.floor(Math.min(99, ...boxes("svg text").map((box) => box.height))),
    sorted: sorted(page),
  };
}

addEventListener("load", () => {
  const output = document.body.appendChild(document.createElement("output"));
  output.textContent = JSON.stringify(frames.map(findings));
});
