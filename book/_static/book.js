// Turn each figure that carries precomputed frames into one with a slider.
document.addEventListener("DOMContentLoaded", () => {
  for (const data of document.querySelectorAll("figure script.frames")) {
    const { label, names, start, frames } = JSON.parse(data.textContent);
    const figure = data.closest("figure");
    const image = figure.querySelector("img");
    const alt = image.alt;
    image.closest("a")?.removeAttribute("href"); // it leads to the first frame only

    const control = document.createElement("label");
    const slider = document.createElement("input");
    const readout = document.createElement("output");
    control.className = "slider";
    Object.assign(slider, { type: "range", min: 0, max: frames.length - 1, value: start });
    slider.setAttribute("aria-label", label);
    readout.style.minWidth = `${Math.min(16, Math.max(...names.map((name) => name.length)))}ch`;
    const track = document.createElement("span"); // wraps below a long label as one piece
    track.append(slider, readout);
    control.append(label, track);

    const update = () => {
      const name = names[slider.value];
      image.src = `data:image/webp;base64,${frames[slider.value]}`;
      image.alt = `${alt} Shown for ${label}: ${name}.`;
      readout.textContent = name;
      slider.setAttribute("aria-valuetext", name);
    };
    slider.addEventListener("input", update);
    update();
    data.closest(".legend").remove();
    figure.querySelector("figcaption").before(control);
  }
});

// The folding script throws on a click on anything inside a title, such as a solution's link.
document.addEventListener(
  "click",
  (event) => {
    const title = event.target.closest?.(".admonition.toggle > .admonition-title");
    if (!title || event.target === title) return;
    event.preventDefault();
    event.stopPropagation();
    title.click();
  },
  { capture: true },
);

// Save a notebook, which a browser would otherwise show as JSON.
document.addEventListener("DOMContentLoaded", () => {
  for (const link of document.querySelectorAll("a.btn-download")) {
    const name = link.pathname.split("/notebooks/").pop().replace("/", "-");
    link.download = name;
    link.removeAttribute("target");
    if (location.protocol !== "file:" || !name.endsWith(".ipynb")) continue;
    // From disk the attribute is ignored, so a script beside the notebook hands over its text.
    link.addEventListener("click", (event) => {
      event.preventDefault();
      const save = (text) => {
        const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
        Object.assign(document.createElement("a"), { href, download: name }).click();
      };
      const script = Object.assign(document.createElement("script"), { save });
      document.head.append(Object.assign(script, { src: `${link.href}.js` }));
    });
  }
});

// A line may break after a formula, so take the punctuation that follows it into its box.
document.addEventListener("DOMContentLoaded", () => {
  for (const formula of document.querySelectorAll("article span.math")) {
    const after = formula.nextSibling;
    const marks = after instanceof Text && after.data.match(/^[.,;:?!)]+/)?.[0];
    if (!marks) continue;
    after.deleteData(0, marks.length);
    formula.append(marks);
  }
});

// Mark the formulas, tables and figures that are wider than their boxes.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const observer = new ResizeObserver((entries) => {
    const wide = entries.map(({ target }) => [target, overflows(target)]);
    // The mark changes the box's height, which an observer may not do in its own frame.
    requestAnimationFrame(() => wide.forEach(([box, is]) => box.classList.toggle("scrolls", is)));
  });
  // A formula's hidden copy for screen readers can be wider than the formula itself.
  const overflows = (box) => {
    const formula = box.matches(".math, mjx-container") && box.querySelector("mjx-math");
    return (formula ? formula.offsetWidth : box.scrollWidth) > box.clientWidth + 2;
  };
  const boxes = "span.math, div.math > mjx-container, .pst-scrollable-table-container, .plot > a";
  for (const box of document.querySelectorAll(boxes)) observer.observe(box);
});
