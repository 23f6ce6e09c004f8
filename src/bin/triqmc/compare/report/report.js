/* global Wipe */
/* exported showReport */

/** @type {(id: string) => any} */
const byId = (id) => document.getElementById(id);

/** Strings among `children` become text, never markup. */
function element(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

/** `markup` is one of triqmc's own plots, which hold no text of the user's. */
function drawing(markup, label) {
  const svg = new DOMParser().parseFromString(markup, "image/svg+xml").documentElement;
  svg.setAttribute("role", "img");
  svg.setAttribute("aria-label", label);
  return svg;
}

const dot = (colour) => element("i", { className: "dot", style: `background: ${colour}` });
const cells = (...values) => values.map((value) => element("td", {}, value));
const scientific = (value) => value.toExponential(2);
const duration = (s) => (s < 0.9995 ? `${(1000 * s).toPrecision(3)} ms` : `${s.toFixed(2)} s`);
const plural = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
/** @type {(figure: any, text: (figure: any) => string) => string} */
const orDash = (figure, text) => (figure === null ? "–" : text(figure));
const fixed = (value) => value.toFixed(4);
const rowsAt = (data, spp) => data.figures.results.filter((row) => row.spp === spp);
const colourOf = (data, row) => data.methods.find(({ name }) => name === row.sampler).colour;

/** Fills `group` with a button for each value, and returns a function that presses one. */
function choices(group, values, label, choose) {
  const press = (chosen) => {
    values.forEach((value, k) => group.children[k].setAttribute("aria-pressed", value === chosen));
    choose(chosen);
  };
  const button = (value) =>
    element("button", { type: "button", value, onclick: () => press(value) }, label(value));
  group.append(...values.map(button));
  return press;
}

function showVerdict({ figures: { settings, warnings, notes }, verdict, lighting }) {
  document.title = `${settings.scene} · triqmc compare`;
  const without = settings.without.map((technique) => `without ${technique}`);
  byId("scene").append(settings.scene);
  byId("setup").append([settings.size.join("×"), lighting, ...without].join(" · "));
  byId("verdict").append(verdict[0]);
  byId("details").append(...verdict.slice(1).map((sentence) => element("li", {}, sentence)));
  byId("warnings").append(...warnings.map((warning) => element("p", {}, warning)));
  byId("notes").append(...notes.map((note) => element("li", {}, note)));
  byId("care").hidden = notes.length === 0;
}

/** `fields` names the rows' error, its interval and its rank. */
function showRanking(data, table, rows, fields, text) {
  const [error, interval, rank] = fields;
  const sorted = rows.toSorted((a, b) => a[error] - b[error]);
  const most = Math.max(...rows.map((row) => row[interval]?.[1] ?? row[error]));
  const share = (value) => `${(100 * value) / most || 0}%`;
  const line = (row) => {
    const isTie = rows.some((other) => other !== row && other[rank] === row[rank]);
    const ratio = row[error] / sorted[0][error];
    const style = `width: ${share(row[error])}; background: ${colourOf(data, row)}`;
    const track = element("div", { className: "track" }, element("div", { className: "bar", style }));
    if (row[interval]) {
      const [low, high] = row[interval];
      track.append(element("i", { style: `left: ${share(low)}; width: ${share(high - low)}` }));
    }
    const columns = cells(
      `${isTie ? "=" : ""}${row[rank]}`,
      row.biased ? `${row.sampler} (biased)` : row.sampler,
      track,
      Number.isFinite(ratio) ? `${ratio.toFixed(ratio < 2 ? 2 : Number(ratio < 10))}×` : "",
      text(row[error]),
    );
    return element("tr", { className: row[rank] === 1 ? "best" : "" }, ...columns);
  };
  table.replaceChildren(...sorted.map(line));
}

function showCount(data, spp) {
  const rows = rowsAt(data, spp);
  const timed = rows.filter((row) => row.seconds !== null);
  const inEqualTime = ["equal_time_relmse", "equal_time_interval", "equal_time_rank"];
  showRanking(data, byId("equal-rays"), rows, ["relmse", "relmse_interval", "rank"], scientific);
  showRanking(data, byId("by-flip"), rows, ["flip", "flip_interval", "flip_rank"], fixed);
  showRanking(data, byId("equal-time"), timed, inEqualTime, scientific);
  for (const id of ["rays-budget", "flip-budget"]) {
    byId(id).textContent = `${plural(spp, "sample")} per pixel each`;
  }
  byId("time-budget").textContent = `${duration(Math.min(...timed.map((row) => row.seconds)))} each`;

  const radial = drawing(data.plots[`spectrum-${spp}spp`], "The error's power against frequency");
  byId("plot-spectrum").replaceChildren(radial);
  const spectrum = ({ name, pictures }) =>
    element(
      "figure",
      {},
      element("img", { src: pictures[spp].spectrum, alt: `The spectrum of ${name}` }),
      element("figcaption", {}, name),
    );
  byId("spectra").replaceChildren(...data.methods.map(spectrum));

  byId("dots").textContent = plural(Math.min(spp, data.maxDots), "point");
  const card = ({ name, description, pictures }) =>
    element(
      "figure",
      { className: "card" },
      drawing(pictures[spp].points, `The points of ${name}`),
      element("figcaption", {}, element("b", {}, name), element("small", {}, description)),
    );
  const samplers = data.methods.filter(({ pictures }) => pictures[spp].points);
  byId("points").replaceChildren(...samplers.map(card));
}

/** Returns a function that shows the pictures of a sample count. */
function setUpWipe(data) {
  const state = { spp: data.featuredSpp, mode: "image" };
  const update = () => {
    for (const side of ["left", "right"]) {
      const name = byId(side).value;
      const pictures = data.methods.find((method) => method.name === name)?.pictures[state.spp];
      const row = rowsAt(data, state.spp).find((row) => row.sampler === name);
      byId(`${side}-image`).src = (pictures ?? data.reference)[state.mode];
      const figures = row ? [`relMSE ${scientific(row.relmse)}`, `FLIP ${fixed(row.flip)}`] : [];
      const parts = [name, ...figures].map((text) => element("span", {}, text));
      byId(`${side}-tag`).replaceChildren(...parts);
    }
    byId("scale").hidden = state.mode === "image";
    byId("scale-name").textContent = state.mode === "flip" ? "FLIP" : "Relative error";
  };

  const ranked = rowsAt(data, state.spp).toSorted((a, b) => a.relmse - b.relmse);
  const best = ranked.length > 1 ? ranked[0].sampler : "reference";
  const names = [...data.methods.map(({ name }) => name), "reference"];
  for (const [side, first] of [["left", ranked.at(-1).sampler], ["right", best]]) {
    byId(side).append(...names.map((name) => new Option(name, name, false, name === first)));
    byId(side).onchange = update;
  }
  const modes = { image: "Image", error: "Error map", flip: "FLIP map" };
  const chooseMode = (mode) => {
    state.mode = mode;
    update();
  };
  choices(byId("modes"), Object.keys(modes), (mode) => modes[mode], chooseMode)("image");

  const { size } = data.figures.settings;
  byId("tags").parentElement.style.setProperty("--aspect", size[0] / size[1]);
  const wipe = new Wipe(byId("wipe"), byId("divider"), size);
  const zooms = [1, 2, 4, 8, 16].filter((zoom) => zoom <= 8 || Math.max(...size) > 512);
  const pressZoom = choices(byId("zooms"), zooms, (zoom) => `${zoom}×`, (z) => wipe.zoomTo(z));
  pressZoom(1);
  byId("noisiest").onclick = () => {
    const zoom = zooms.findLast((zoom) => zoom <= Math.ceil(size[0] / data.noisiest.size[0]));
    pressZoom(zoom);
    wipe.zoomTo(zoom, data.noisiest);
  };

  byId("ramp").style.background = `linear-gradient(to right, ${data.scale.ramp})`;
  byId("ticks").append(...data.scale.ticks.map((tick) => element("span", {}, tick)));
  byId("unscored").style.background = data.scale.unscored;
  return (spp) => {
    state.spp = spp;
    update();
  };
}

function showPlots(data) {
  const entry = (row, ...more) => element("span", {}, dot(colourOf(data, row)), row.sampler, ...more);
  const { slopes, results } = data.figures;
  const isTimed = (fit) => results.some((row) => row.sampler === fit.sampler && row.seconds !== null);
  for (const [cost, fits] of Object.entries({ samples: slopes, seconds: slopes.filter(isTimed) })) {
    byId(`plot-${cost}`).append(drawing(data.plots[`relmse-${cost}`], `relMSE against ${cost}`));
    byId(`plot-flip-${cost}`).append(drawing(data.plots[`flip-${cost}`], `FLIP against ${cost}`));
    for (const fit of fits) {
      const slope = element("b", {}, fit[`against_${cost}`]?.toFixed(2).replace("-", "−") ?? "");
      byId(`slopes-${cost}`).append(entry(fit, " ", slope));
      byId(`legend-flip-${cost}`).append(entry(fit));
    }
  }
  byId("legend-spectrum").append(...slopes.map((fit) => entry(fit)));
}

function showFigures(data) {
  const { spp: counts, size } = data.figures.settings;
  const line = (row) => {
    const columns = cells(
      element("span", {}, dot(colourOf(data, row)), row.sampler),
      row.spp,
      scientific(row.relmse),
      orDash(row.relmse_interval, ([, high]) => `± ${(high - row.relmse).toExponential(1)}`),
      fixed(row.flip),
      orDash(row.flip_interval, ([, high]) => `± ${fixed(high - row.flip)}`),
      scientific(row.rmse),
      orDash(row.shadow_rays, (rays) => (rays / (size[0] * size[1])).toFixed(1)),
      orDash(row.seconds, (seconds) => seconds.toFixed(3)),
      orDash(row.equal_time_relmse, scientific),
    );
    for (const [column, rank] of [[2, row.rank], [4, row.flip_rank], [9, row.equal_time_rank]]) {
      columns[column].classList.toggle("best", rank === 1);
    }
    columns[2].title = row.per_seed.map((seed) => scientific(seed.relmse)).join(", ");
    columns[4].title = row.per_seed.map((seed) => fixed(seed.flip)).join(", ");
    return element("tr", {}, ...columns);
  };
  byId("figures").append(...counts.map((n) => element("tbody", {}, ...rowsAt(data, n).map(line))));
}

function showMethod({ figures: { settings, reference, adapter, scored_pixels, triqmc_version } }) {
  const noise = scientific(reference.relmse);
  const share = Math.round((100 * scored_pixels) / (settings.size[0] * settings.size[1]));
  const entries = {
    relMSE: `The mean of (x − ref)² / (ref² + (0.1 mean ref)²) over ${share}% of the pixels. Those
      that see a light, and their neighbours, are left out.`,
    FLIP: `The mean LDR-FLIP (Andersson and others, 2020) over the same pixels, of the images as they
      are shown here, at 67 pixels a degree.`,
    Reference: reference.spp
      ? `${plural(reference.spp, "sample")} per pixel, with seeds of its own. Its own relMSE,
        ${noise}, is subtracted from every relMSE, but not from FLIP or the spectra.`
      : `${reference.image}. Its noise and its disagreement with triqmc come to a relMSE of about
        ${noise}, which every figure includes.`,
    Intervals: `Student's 95% interval for the mean of ${settings.seeds} seeds; more seeds narrow it.
      The pictures show the first seed.`,
    Spectra: "Of the relative error, in the mean over the seeds and over tiles of 32×32 pixels.",
    "Equal time": `Each error is moved along its method's fitted slope to the time that the quickest
      method took. A time is the shortest of several, and leaves out compiling.`,
    Adapter: `${adapter}. Times hold for this adapter only.`,
    Camera: settings.camera,
    Files: Object.entries(settings.files).map(([name, path]) => `${name} is ${path}`).join("; "),
    Version: `triqmc ${triqmc_version}`,
  };
  for (const [term, text] of Object.entries(entries).filter(([, text]) => text)) {
    byId("method").append(element("dt", {}, term), element("dd", {}, text));
  }
}

function showReport(data) {
  showVerdict(data);
  showPlots(data);
  showFigures(data);
  showMethod(data);
  const showPictures = setUpWipe(data);
  const chooseCount = (spp) => {
    showCount(data, spp);
    showPictures(spp);
  };
  choices(byId("counts"), data.figures.settings.spp, String, chooseCount)(data.featuredSpp);
}
