// Evaluated in a loaded page by chromium.py: returns what a reader would see as broken.
() => {
  const found = [];
  const all = (selector) => [...document.querySelectorAll(selector)];
  for (const image of all("img"))
    if (!image.naturalWidth) found.push(`broken image: ${image.src.slice(0, 100)}`);
  for (const math of all("article .math"))
    if (!math.querySelector("mjx-container")) found.push(`unrendered: ${math.textContent}`);
  // MathJax reports a syntax error as merror, and sets an unknown command in red.
  for (const error of all("mjx-assistive-mml merror, mjx-assistive-mml [mathcolor=red]"))
    found.push(`failed mathematics: ${error.textContent}`);
  const prose = document.querySelector("main").cloneNode(true);
  for (const node of prose.querySelectorAll("pre, code, script, style, .math")) node.remove();
  for (const tex of prose.textContent.match(/.{0,30}(\$\$|\\[a-zA-Z]{2,}).{0,30}/g) ?? [])
    found.push(`TeX in the text: ${tex}`);
  const { scrollWidth, clientWidth } = document.documentElement;
  if (scrollWidth > clientWidth) found.push(`sideways scroll: ${scrollWidth} > ${clientWidth}`);
  const article = document.querySelector(".bd-article-container");
  if (article.scrollWidth > article.clientWidth + 1)
    found.push(`the article scrolls sideways: ${article.scrollWidth} > ${article.clientWidth}`);
  return found;
}
