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
    control.append(label, slider, readout);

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
