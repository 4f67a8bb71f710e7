// Draws the frames that explore() computed. There is no model in this file.
for (const root of document.querySelectorAll(".stocktake-explorer:not([data-ready])")) {
  root.dataset.ready = "";
  const data = JSON.parse(root.dataset.explorer);
  const add = (parent, tag, attributes = {}, text = "") => {
    const node =
      tag === "svg" || parent instanceof SVGElement
        ? document.createElementNS("http://www.w3.org/2000/svg", tag)
        : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.textContent = text;
    return parent.appendChild(node);
  };
  root.replaceChildren();
  root.style.cssText = "max-width:620px;margin:auto;text-align:left;font-size:14px";

  const controls = data.sliders.map(([label, values, start]) => {
    const row = add(root, "label", { style: "display:flex;gap:8px;align-items:center;margin:4px 0" });
    add(row, "span", { style: "flex:0 0 42%" }, label);
    const input = add(row, "input", {
      type: "range", min: 0, max: values.length - 1, value: start, style: "flex:1;min-width:0",
    });
    return { input, values, shown: add(row, "b", { style: "flex:0 0 3.2em" }) };
  });
  const plot = add(root, "svg", {
    role: "img", "aria-label": `${data.axes[1]} against ${data.axes[0]}`,
    width: "100%", height: 290, fill: "currentColor", "font-size": 12,
  });
  const legend = add(root, "div", { style: "display:flex;flex-wrap:wrap;gap:0 16px;margin:4px 0 8px" });
  const stroke = (curve) => ({
    stroke: curve.colour, "stroke-dasharray": curve.dashes, "stroke-width": 2.5, fill: "none",
  });
  for (const curve of data.curves) {
    const entry = add(legend, "span");
    add(add(entry, "svg", { width: 32, height: 10 }), "path", { d: "M0 5H28", ...stroke(curve) });
    add(entry, "span", {}, curve.label);
  }
  const readout = add(root, "div", { "aria-live": "polite" });

  const scale = (values, from, to, count) => {
    const known = values.filter((v) => v !== null);
    const low = Math.min(...known), span = Math.max(...known) - low || 1;
    const power = 10 ** Math.floor(Math.log10(span / count));
    const step = power * [1, 2, 5, 10].find((k) => k * power >= span / count);
    const first = Math.floor(low / step), last = Math.ceil((low + span) / step - 1e-9);
    const ticks = Array.from({ length: last - first + 1 }, (_, k) => +((first + k) * step).toPrecision(8));
    return { ticks, at: (v) => from + ((v / step - first) / (last - first)) * (to - from) };
  };

  const draw = () => {
    const frame = controls.reduce((n, c) => n * c.values.length + +c.input.value, 0);
    for (const { input, values, shown } of controls) {
      shown.textContent = values[input.value];
      input.setAttribute("aria-valuetext", shown.textContent);
    }
    const width = root.clientWidth || 600, [left, right, top, bottom] = [62, width - 18, 10, 248];
    const marks = data.curves.map((curve) => curve.mark[frame]);
    const x = scale([...data.x[frame], ...marks.map((m) => m[0])], left, right, width / 90);
    const y = scale([...data.curves.flatMap((c) => c.y[frame]), ...marks.map((m) => m[1])], bottom, top, 6);
    const grid = { stroke: "currentColor", opacity: 0.15 }, centred = { "text-anchor": "middle" };
    plot.replaceChildren();
    for (const t of x.ticks) {
      add(plot, "path", { d: `M${x.at(t)} ${top}V${bottom}`, ...grid });
      add(plot, "text", { x: x.at(t), y: bottom + 16, ...centred }, t);
    }
    for (const t of y.ticks) {
      add(plot, "path", { d: `M${left} ${y.at(t)}H${right}`, ...grid });
      add(plot, "text", { x: left - 6, y: y.at(t) + 4, "text-anchor": "end" }, t);
    }
    add(plot, "text", { x: (left + right) / 2, y: bottom + 36, ...centred }, data.axes[0]);
    add(plot, "text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, ...centred }, data.axes[1]);
    data.curves.forEach((curve, k) => {
      const points = curve.y[frame].flatMap((v, i) => (v === null ? [] : `${x.at(data.x[frame][i])},${y.at(v)}`));
      add(plot, "polyline", { points: points.join(" "), ...stroke(curve) });
      if (!marks[k].includes(null))
        add(plot, "circle", { cx: x.at(marks[k][0]), cy: y.at(marks[k][1]), r: 5.5, fill: curve.colour });
    });
    readout.replaceChildren();
    for (const [label, values] of data.readout) add(add(readout, "div", {}, `${label}: `), "b", {}, values[frame]);
  };
  root.addEventListener("input", draw);
  new ResizeObserver(() => requestAnimationFrame(draw)).observe(root);
  draw();
}
